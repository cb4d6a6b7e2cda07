"""The namespaces of the graph, and the prefixes that go with them."""

HOME = "https://w3id.org/railml-rdf/"
RAIL = HOME + "vocab#"
GML = HOME + "gml#"
LIFT = HOME + "lift#"
SHAPE = HOME + "shapes#"

RDF = "http://www.w3.org/1999/02/22-rdf-syntax-ns#"
RDFS = "http://www.w3.org/2000/01/rdf-schema#"
OWL = "http://www.w3.org/2002/07/owl#"
XSD = "http://www.w3.org/2001/XMLSchema#"
XSI = "http://www.w3.org/2001/XMLSchema-instance#"
XML = "http://www.w3.org/XML/1998/namespace#"
SH = "http://www.w3.org/ns/shacl#"
GEO = "http://www.opengis.net/ont/geosparql#"
ERA = "http://data.europa.eu/949/"
PROV = "http://www.w3.org/ns/prov#"
VOID = "http://rdfs.org/ns/void#"
TIME = "http://www.w3.org/2006/time#"

DATA_PREFIXES = {
    "rail": RAIL,
    "gml": GML,
    "lift": LIFT,
    "rdf": RDF,
    "rdfs": RDFS,
    "xsd": XSD,
    "xsi": XSI,
    "geo": GEO,
    "dc": "http://purl.org/dc/elements/1.1/",
    "dcterms": "http://purl.org/dc/terms/",
}
ALL_PREFIXES = {**DATA_PREFIXES, "owl": OWL, "sh": SH, "shape": SHAPE}
ERA_PREFIXES = {
    "era": ERA,
    **{prefix: DATA_PREFIXES[prefix] for prefix in ("rail", "rdf", "rdfs", "xsd", "geo")},
    "prov": PROV,
    "time": TIME,
}
QUERY_PREFIXES = {
    **ALL_PREFIXES,
    "prov": PROV,
    "void": VOID,
    "geof": "http://www.opengis.net/def/function/geosparql/",
    "uom": "http://www.opengis.net/def/uom/OGC/1.0/",
}
# What RDF often has, and an extension of railML does not.
OTHER_VOCABULARIES = (
    *(RDF, RDFS, OWL, SH, GEO, ERA, PROV, TIME, LIFT),
    *("http://www.w3.org/2004/02/skos/", "http://xmlns.com/foaf/"),
    *("http://schema.org/", "https://schema.org/"),
)


def split(iri: str) -> tuple[str, str]:
    """Returns an IRI's namespace and local name, cut after its last `#` or `/`."""
    cut = max(iri.rfind("#"), iri.rfind("/")) + 1
    return iri[:cut], iri[cut:]


def local_name(iri: str) -> str:
    return split(iri)[1]


def prefixed(iri: str) -> str:
    """Returns an IRI as a query may spell it, such as `owl:sameAs`."""
    namespace, name = split(iri)
    known = (f"{prefix}:{name}" for prefix, own in ALL_PREFIXES.items() if own == namespace)
    return next(known, f"<{iri}>")


def class_name(element: str) -> str:
    """Returns an element's class, such as `BufferStop` for `bufferStop` (mapping rule 1)."""
    return element[:1].upper() + element[1:]
