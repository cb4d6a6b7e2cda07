"""Lists the shipped queries by task, for `query --list`."""

from railml_rdf.queries.text import shipped_queries

# The first two need no heading: they are where to start.
BY_TASK = {
    "": ("assets", "overview"),
    "Where things stand": ("places", "routes"),
    "Track ends": ("buffer-stops", "ends-of-track", "open-track-ends", "unsupervised-buffer-stops"),
    "Balises": ("balises", "balise-groups", "effective-balises", "effective-balises-construct"),
    "Files and stores": ("deprecated", "graphs", "summary"),
}


def listing() -> str:
    """Returns each name with the first line of its query's comment."""
    texts = shipped_queries()
    width = max(map(len, texts))
    lines = []
    for task, names in BY_TASK.items():
        lines += [f"\n{task}:"] if task else []
        lines += [f"{name:{width}}  {texts[name].splitlines()[0][2:]}" for name in names]
    return "\n".join(lines)
