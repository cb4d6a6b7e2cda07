"""Small schemas for each construct of XSD, with valid and faulty elements for each."""

import itertools

from railml_rdf.rdf.namespaces import RAIL, SH
from railml_rdf.validation.rules.shapes import shipped
from tests.support.schemas import (
    LINK,
    A,
    B,
    C,
    element,
    restricted,
    things,
)


def attribute(name, simple_type, values):
    declared = f'<attribute name="{name}">{simple_type}</attribute>'
    return (declared,), [f'<thing {name}="{value}"/>' for value in values.split("|")]


def counted(model, types="", names="abc", form="<{}/>", most=2):
    """Every mix of children, in the order of their names."""
    mixes = itertools.product(range(most + 1), repeat=len(names))
    inner = (
        "".join(form.format(name) * n for name, n in zip(names, mix, strict=True)) for mix in mixes
    )
    return (model, types), [f"<thing>{children}</thing>" for children in inner]


NAMED = '<complexType name="{}"><attribute name="{}" use="required"/></complexType>'
CONSTRUCTS = {
    "required attribute": (
        ('<attribute name="a" use="required"/><attribute name="b"/>',),
        [
            "<thing/>",
            '<thing a=""/>',
            '<thing a="" b=""/>',
            '<thing a="" c=""/>',
            '<thing a="">text</thing>',
        ],
    ),
    "fixed value": (
        ('<attribute name="a" type="xs:string" fixed="x"/>',),
        ['<thing a="x"/>', '<thing a="y"/>'],
    ),
    "typed decimal": attribute(
        "height",
        restricted("xs:decimal", "minExclusive=0", "maxInclusive=9.5", "fractionDigits=2"),
        "0|0.01|9.50|9.51|1.234|1.2300|1e0|1,5| 2 ",
    ),
    "narrower than lifted": attribute("height", restricted("xs:byte"), "127|128|-128|1.0|x"),
    "wider than lifted": attribute(
        "count", restricted("xs:double", "maxExclusive=10"), "1|1.5|1e0|10|x"
    ),
    "number kept as text": attribute(
        "size", restricted("xs:integer", "minInclusive=2", "maxInclusive=10"), "1|2| 010 |11|2.0|"
    ),
    "digits": attribute(
        "size", restricted("xs:decimal", "totalDigits=3"), "123|1234|1.23|1.234|0012.30"
    ),
    "typed boolean": attribute("isLinked", restricted("xs:boolean"), "true|0|yes"),
    "boolean as text": attribute("flag", restricted("xs:boolean"), "true|0|True"),
    "date": attribute(
        "day", restricted("xs:date"), "2024-02-29|2023-02-29|1900-02-29|2000-02-29Z|24-01-01"
    ),
    "one of two lifted types": attribute(
        "from", restricted("xs:time"), "10:00:00|2024-01-01T10:00:00|25:00:00"
    ),
    "duration": attribute("wait", restricted("xs:duration"), "P1D|PT1.5S|P1YT2M|P|PT|P1S"),
    "enumeration": attribute(
        "kind", restricted("xs:string", "enumeration=a", "enumeration=b c"), "a|b c| a|A|"
    ),
    "enumeration of tokens": attribute(
        "kind", restricted("xs:token", "enumeration=a.", "enumeration=b c"), "a.| b  c |ab"
    ),
    "enumeration of numbers": attribute(
        "positionOnA", restricted("xs:integer", "enumeration=0", "enumeration=1"), "0|+01|2"
    ),
    "enumeration of numbers as text": attribute(
        "side", restricted("xs:integer", "enumeration=1"), "+01|2|x"
    ),
    "other union": attribute(
        "kind",
        f"<simpleType><union>{restricted('xs:string', 'enumeration=a')}{restricted('xs:string', 'pattern=other:' + chr(92) + 'w{2,}')}</union></simpleType>",
        "a|b|other:é+|other:a|other:a_b|xother:ab",
    ),
    "patterns": attribute(
        "code",
        restricted("xs:string", r"pattern=[a-z-[aeiou]]\d$", r"pattern=\p{Lu}.|^"),
        "b1$|a1$|b1|Éx|éx|^",
    ),
    "length": attribute(
        "code", restricted("xs:string", "minLength=2", "maxLength=3"), "a|ab|abc|abcd"
    ),
    "names": attribute("code", restricted("xs:NCName"), "é1|1a|a:b| a "),
    "list": attribute(
        "codes",
        '<simpleType><restriction><simpleType><list itemType="xs:unsignedByte"/></simpleType><maxLength value="2"/></restriction></simpleType>',
        "|0| 1  255 |256|1 2 3|a",
    ),
    "sequence": counted(
        f"<sequence>{A}<sequence>{element('b', 0, 1)}{element('c', 2, 'unbounded')}</sequence></sequence>"
    ),
    "all": counted(f"<all>{A}{element('b', 0)}{C}</all>"),
    "choice": counted(f"<choice>{A}{element('b', 2, 2)}{element('c', 1, 2)}</choice>"),
    "optional group": counted(f'<sequence>{A}<sequence minOccurs="0">{B}{C}</sequence></sequence>'),
    "groups in a choice": counted(
        f'<choice minOccurs="0"><sequence>{A}{element("b", 0)}</sequence>{C}</choice>'
    ),
    "a name in two branches": counted(
        f"<choice><sequence>{A}{C}</sequence><sequence>{B}{element('c', 0, 2)}</sequence></choice>"
    ),
    "repeated choice": counted(
        f'<sequence><choice maxOccurs="unbounded">{A}{B}</choice>{element("c", 0)}</sequence>'
    ),
    "named group": counted(
        '<group ref="r:G" minOccurs="0"/>', f'<group name="G"><sequence>{A}{B}</sequence></group>'
    ),
    "equal references": counted(
        f"<sequence>{element('a', 1, 1, 'r:Link')}{element('b', 2, 2, 'r:Link')}</sequence>",
        LINK,
        "ab",
        '<{} ref="t"/>',
        3,
    ),
    "references": (
        (f"<sequence>{element('a', 2, 2, 'r:Link')}</sequence>", LINK),
        things(
            '<a ref="t"/><a ref="u"/>',
            '<a ref="t"/><a ref="t"/><a ref="u"/>',
            '<a ref="t" note=""/><a ref="t" note=""/>',
            '<a ref="t"/><a/>',
            '<a ref="t"/><a ref="u" odd=""/>',
        ),
    ),
    "a reference that needs more": (
        (
            f"<sequence>{element('a', 0, 2, 'r:Link')}</sequence>",
            LINK.replace('"note"', '"note" use="required"'),
        ),
        things('<a ref="t"/>', '<a ref="t" note=""/>', '<a ref="t" note=""/><a ref="u"/>'),
    ),
    "a child is no reference": (
        (f"<sequence>{A}</sequence>",),
        [*things("<a/>", '<a ref="t"/>', "<a>text</a>"), '<thing a="x"/>'],
    ),
    "text": (
        (
            f"<sequence>{element('a', 1, 2, 'xs:positiveInteger')}{element('value', 0, 1, 'xs:string')}</sequence>",
        ),
        things(
            "<a> 5 </a>",
            "<a>0</a>",
            "<a/>",
            "<a>1</a><a>1</a><a>2</a>",
            '<a odd="">1</a>',
            "<a>1</a><value/>",
            "<a>1</a><value>x</value><value>x</value>",
            "<a><b/></a>",
        ),
    ),
    "text with attributes": (
        (
            f"<sequence>{element('a', 1, 1, 'r:T')}</sequence>",
            '<complexType name="T"><simpleContent><extension base="xs:date"><attribute name="unit" use="required"/></extension></simpleContent></complexType>',
        ),
        things(
            '<a unit="">2024-01-01</a>', "<a>2024-01-01</a>", '<a unit="">x</a>', '<a unit=""/>'
        ),
    ),
    "type extension": (
        (
            f'<complexContent><extension base="r:Base"><sequence>{B}</sequence></extension></complexContent>',
            f'<complexType name="Base"><sequence>{A}</sequence><attribute name="k" use="required"/></complexType>',
        ),
        [
            '<thing k=""><a/><b/></thing>',
            '<thing k=""><b/></thing>',
            '<thing k=""><a/></thing>',
            "<thing><a/><b/></thing>",
        ],
    ),
    "a type that depends on the parent": (
        (
            f"<sequence>{element('a', 0, 1, 'r:InA')}{element('b', 0, 1, 'r:InB')}{element('c', 0, 1, 'r:InC')}</sequence>",
            "".join(
                f'<complexType name="In{p}"><sequence>{element("stop", 0, 1, t)}</sequence></complexType>'
                for p, t in (("A", "r:P"), ("B", "r:Q"), ("C", "r:Link"))
            )
            + NAMED.format("P", "p")
            + NAMED.format("Q", "q")
            + LINK,
        ),
        things(
            *(
                f"<{p}><stop {a}/></{p}>"
                for p in "abc"
                for a in ('p=""', 'q=""', 'ref="t"', 'ref="t" p=""', "")
            )
        ),
    ),
    "substitution group": counted(
        '<sequence><element ref="r:head" maxOccurs="unbounded"/></sequence>',
        '<element name="head" type="r:Empty" abstract="true"/><element name="a" substitutionGroup="r:head"/><element name="b" substitutionGroup="r:head"/>',
        most=1,
    ),
    "strict wildcards": (
        (
            '<sequence><any namespace="##other" minOccurs="0" maxOccurs="unbounded"/></sequence><anyAttribute namespace="##other"/>',
            "",
            f'<attribute name="n">{restricted("xs:int", "minInclusive=1")}</attribute><element name="e"><complexType><attribute name="k" form="qualified" use="required"/></complexType></element>',
        ),
        [
            '<thing x:n="1"/>',
            '<thing x:n="0"/>',
            '<thing x:m="1"/>',
            '<thing y:n="1"/>',
            *things('<x:e x:k=""/>', "<x:e/>", "<x:f/>", "<e/>"),
        ],
    ),
    "lax wildcards": (
        (
            '<sequence><any namespace="urn:y" processContents="skip" minOccurs="0" maxOccurs="unbounded"/></sequence><anyAttribute namespace="urn:x" processContents="lax"/>',
            "",
            '<attribute name="n" type="xs:int"/>',
        ),
        [
            '<thing x:n="1" x:m=""/>',
            '<thing x:n="a"/>',
            '<thing m=""/>',
            *things("<y:f><y:g/></y:f>", "<f/>"),
        ],
    ),
    "xsi:type": (
        (
            f"<sequence>{element('a', 0)}</sequence>",
            "",
            f'<complexType name="Big"><complexContent><extension base="r:Thing"><sequence><element name="part" minOccurs="0"><complexType><attribute name="id" form="qualified" use="required" type="xs:NCName"/></complexType></element></sequence><attribute name="own" use="required">{restricted("xs:string", "enumeration=v")}</attribute></extension></complexContent></complexType>',
        ),
        [
            f"<thing {a}>{c}</thing>"
            for a in (
                'xsi:type="x:Big" own="v"',
                'xsi:type="x:Big" own="w"',
                'xsi:type="x:Big"',
                'own="v"',
                'xsi:type="Thing"',
                'xsi:type="Empty"',
                'xsi:type="z:Big"',
                "",
            )
            for c in ("<a/>", "<x:part/>")
        ],
    ),
    "abstract type": (
        (
            f"<sequence>{element('a', 1, 1, 'r:Idea')}</sequence>",
            '<complexType name="Idea" abstract="true"/><complexType name="Real"><complexContent><extension base="r:Idea"/></complexContent></complexType>',
        ),
        things("<a/>", '<a xsi:type="Real"/>', '<a xsi:type="Idea"/>'),
    ),
}


# These documents have no core element, and pySHACL takes seconds just to parse the rules' queries.
ON_CORE_ELEMENTS = [
    rule.name
    for shape, rule in shipped("3.2").rules.items()
    if {RAIL + "RailML", RAIL + "RailMLElement"}.isdisjoint(
        shipped("3.2").index.values(shape, SH + "targetNode") or [RAIL + "RailML"]
    )
]
