"""Remembers each id and its line, so that an id which is used twice can be found."""

_BUCKETS = 2**16


class IdSpace:
    """Holds the ids that are taken, by their IRI segments, which have no white space."""

    def __init__(self, base: str) -> None:
        self.base = base
        self.files: list[str] = []
        # The crsDefinition of each geometric positioning system.
        self.systems: dict[str, str | None] = {}
        # Rows of an id, its file's number and its line. A dict by id takes five times the memory.
        self._rows = [""] * _BUCKETS
        # The latest file's number, as its rows have it.
        self._file = ""
        self._repeats: dict[str, int] = {}

    def add_file(self, name: str) -> None:
        self.files.append(name)
        self._file = f"{len(self.files)} "

    def claim(self, segment: str, line: int) -> bool:
        """Notes where an id stands in the latest file. False if it is taken."""
        bucket = hash(segment) % _BUCKETS
        rows = self._rows[bucket]
        start = f"\n{segment} "
        if start in rows:
            return False
        self._rows[bucket] = f"{rows}{start}{self._file}{line}"
        return True

    def place(self, segment: str) -> tuple[str, int]:
        rest = self._rows[hash(segment) % _BUCKETS].partition(f"\n{segment} ")[2]
        number, line, *_ = rest.split(maxsplit=2)
        return self.files[int(number) - 1], int(line)

    def clear(self) -> None:
        """Frees the memory for good, whoever still refers to this."""
        self._rows = []

    def repeat(self, segment: str) -> str:
        """Returns the segment for a further element with this id (mapping rule 4)."""
        self._repeats[segment] = number = self._repeats.get(segment, 1) + 1
        return f"{segment}~{number}"
