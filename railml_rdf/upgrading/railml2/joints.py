"""Works out the relations between net elements from railML 2's connections.

Each place where a track is cut or ends has arms: the ends of net elements there, and connections
or macroscopic nodes that lead on to other such places. A train passes between certain pairs of
arms. Following those from one net element's end to the next gives the relations, also where
switches touch each other.
"""

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass
from decimal import Decimal
from itertools import combinations, permutations

from railml_rdf.runtime.notices import quoted
from railml_rdf.upgrading.railml2 import tables
from railml_rdf.upgrading.railml2.layout import Piece, Placed, Track
from railml_rdf.upgrading.railml2.nodes import MacroscopicNodes, arm_of
from railml_rdf.upgrading.railml2.source import OldElement
from railml_rdf.upgrading.railml2.target import NewDocument

PieceEnd = tuple[Piece, int]
Arm = PieceEnd | OldElement | None
ArmPair = tuple[Arm, Arm]

# A larger joint gets no relations between the ends that no train passes between.
_LARGEST_JOINT = 16
_IS_INCOMING = {"incoming": True, "outgoing": False}


@dataclass(slots=True, eq=False)
class NewRelation:
    id: str
    a: PieceEnd
    b: PieceEnd
    navigability: str
    # Whether it only carries a track on, and takes no branch.
    is_straight: bool = False
    is_macroscopic: bool = False


@dataclass(slots=True)
class Junction:
    """A switch or a crossing. Each way through it is a pair of arms, the lower one first."""

    placed: Placed
    straight: list[ArmPair]
    # By the connection that is the branch, with whether that is incoming.
    turning: dict[OldElement, tuple[ArmPair, bool]]


class Joints:
    def __init__(self, tracks: list[Track], target: NewDocument) -> None:
        self._target = target
        self.junctions: list[Junction] = []
        # Each connection with the end, switch or crossing that holds it, and with its partner.
        self.holders: dict[OldElement, Placed] = {}
        self.partners: dict[OldElement, OldElement] = {}
        self._passes: dict[Arm, list[tuple[Arm, ArmPair, bool]]] = defaultdict(list)
        self._branching: set[ArmPair] = set()
        self.relations: dict[tuple[PieceEnd, PieceEnd], NewRelation] = {}
        self.by_pair: dict[ArmPair, NewRelation] = {}
        # The connections for which a fault says why they give no relation.
        self._faulty: set[OldElement] = set()
        self.nodes = MacroscopicNodes(tracks, target)
        self._connect(tracks)
        for track in tracks:
            self._add_track(track)
        self._relate([(piece, end) for track in tracks for piece in track.pieces for end in (0, 1)])
        self._list_unused()

    def _list_unused(self) -> None:
        """Lists each pair of connections that no relation passes, unless a fault explains it."""
        used = {arm for pair in self.by_pair for arm in pair}
        for connection, partner in self.partners.items():
            if connection not in used:
                connection.is_carried = False
                if self._faulty.isdisjoint((connection, partner)):
                    self._cut_off(connection, "gives no relation, since no track leads up to it")

    def _cut_off(self, node: OldElement, cause: str) -> None:
        """Lists the fault of a connection, or of the switch or crossing that holds some."""
        self._target.fault(node, cause)
        self._faulty.update((node, *node.all("connection")))

    def _connect(self, tracks: list[Track]) -> None:
        for placed in (each for track in tracks for each in (*track.ends, *track.junctions)):
            self.holders |= dict.fromkeys(placed.node.all("connection"), placed)
        by_id = defaultdict(list)
        for connection in self.holders:
            by_id[connection.id].append(connection)
        refs = {connection: connection.get("ref") for connection in self.holders}
        answering = {(connection.id, ref): connection for connection, ref in refs.items()}
        for connection, ref in refs.items():
            other = answering.get((ref, connection.id or ""))
            if other and other is not connection and answering[connection.id, ref] is connection:
                self.partners[connection], connection.is_carried = other, True
                del connection.left["ref"]
            else:
                cause = "does not refer back to it" if ref in by_id else "is no connection"
                self._target.fault(connection, f"gives no relation, since {quoted(ref)} {cause}")

    def _add_track(self, track: Track) -> None:
        junctions: dict[Decimal | None, list[Placed]] = defaultdict(list)
        for junction in track.junctions:
            junctions[junction.pos if track.holds(junction.pos) else None].append(junction)
        for junction in junctions.pop(None, ()):
            self._cut_off(junction.node, "is not on its track, and gives no relation")
            self.junctions.append(Junction(junction, [], {}))
        for end in track.ends:
            for extra in end.node.all("connection")[1:]:
                cause = f"its {end.node.name} has one already; a track branches only at a switch"
                self._cut_off(extra, f"gives no relation, since {cause}")
        pieces = track.pieces
        below: list[Arm] = [arm_of(track.ends[0]), *((p, 1) for p in pieces)]
        above: list[Arm] = [*((p, 0) for p in pieces), arm_of(track.ends[1])]
        cuts = [pieces[0].begin, *(p.end for p in pieces)]
        for pos, low, high in zip(cuts, below, above, strict=True):
            self._pass((low, high))
            here = [self._junction(each, low, high) for each in junctions.pop(pos, ())]
            self.junctions += here
            # Two switches at one position stand toe to toe.
            turns = [t for f in here if f.placed.node.name == "switch" for t in f.turning.items()]
            for a, (_, is_incoming) in turns[:_LARGEST_JOINT]:
                for b, (_, is_also_incoming) in turns[:_LARGEST_JOINT]:
                    if is_incoming and not is_also_incoming:
                        self._pass((a, b), is_branch=True, is_open=_is_open(a) and _is_open(b))

    def _junction(self, placed: Placed, low: Arm, high: Arm) -> Junction:
        node, junction = placed.node, Junction(placed, [(low, high)], {})
        arms = node.all("connection")
        ways = {arm: _IS_INCOMING.get(arm.get("orientation")) for arm in arms}
        turning = arms
        if node.name == "crossing" and len(arms) == 2:
            first, second = sorted(arms, key=lambda arm: not ways[arm])
            junction.straight.append((first, second))
            self._pass((first, second))
            turning = self._turns(node, arms)
        elif node.name == "crossing":
            self._cut_off(node, "does not have two connections, so it crosses nothing")
            turning = []
        for arm in turning:
            if (is_incoming := ways[arm]) is None:
                self._cut_off(arm, "is neither incoming nor outgoing, and gives no relation")
            else:
                junction.turning[arm] = (arm, high) if is_incoming else (low, arm), is_incoming
                self._pass(junction.turning[arm][0], is_branch=True, is_open=_is_open(arm))
        # Without a turn, the two orientations only say that the other track goes through.
        for arm in arms if {*ways.values()} == {True, False} else junction.turning:
            arm.take("orientation", _IS_INCOMING.get)
        return junction

    def _turns(self, crossing: OldElement, arms: list[OldElement]) -> list[OldElement]:
        if crossing.get("type") != "simpleSwitchCrossing":
            return arms if crossing.get("type") == "doubleSwitchCrossing" else []
        turning = [arm for arm in arms if _is_open(arm)]
        stated = [arm for arm in turning if arm.get("passable")]
        if len(turning := stated or turning) != 1:
            cause = "does not say by passable which turn it has, and gets none"
            self._target.fault(crossing, cause)
        return turning if len(turning) == 1 else []

    def _pass(self, pair: ArmPair, *, is_branch: bool = False, is_open: bool = True) -> None:
        if None not in pair:
            self._passes[pair[0]].append((pair[1], pair, is_open))
            self._passes[pair[1]].append((pair[0], pair, is_open))
            if is_branch:
                self._branching.add(pair)

    def _reached(self, start: PieceEnd) -> Iterator[tuple[PieceEnd, list[ArmPair], bool]]:
        pending: list[tuple[Arm, list[ArmPair], bool]] = [(start, [], True)]
        seen: set[OldElement] = set()
        for arm, taken, is_open in pending:
            for other, pair, is_also_open in self._passes.get(arm, ()):
                way = [*taken, pair], is_open and is_also_open
                if isinstance(other, tuple):
                    yield other, *way
                elif other in self.partners and other not in seen and other:
                    seen.add(other)
                    pending.append((self.partners[other], *way))
                elif other in self.nodes.meeting and other not in seen and other:
                    mates = self.nodes.meeting[other]
                    seen.update(mates)
                    pending += ((mate, *way) for mate in mates if mate is not other)

    def _relate(self, ends: list[PieceEnd]) -> None:
        neighbours: dict[PieceEnd, list[PieceEnd]] = defaultdict(list)
        for start in ends:
            for other, pairs, is_open in self._reached(start):
                if other != start:
                    relation = self._relation(start, other, "Both" if is_open else "None")
                    if relation.a == start and is_open:
                        self._restrict(relation, pairs)
                    relation.is_straight = self._branching.isdisjoint(pairs)
                    neighbours[start].append(other)
                    for pair in pairs:
                        self.by_pair.setdefault(pair, relation)
        # The two tracks of a crossing are one joint, though no train passes between them.
        for junction in self.junctions:
            crossed = [self.by_pair[pair].a for pair in junction.straight if pair in self.by_pair]
            for a, b in permutations(crossed, 2):
                neighbours[a].append(b)
        for start in ends:
            joint = [start] if start in neighbours else []
            for end in joint:
                joint += [other for other in neighbours.pop(end, ()) if other in neighbours]
            members = dict.fromkeys(joint)
            for a, b in combinations(members if len(members) <= _LARGEST_JOINT else (), 2):
                self._relation(a, b, "None")

    def _restrict(self, relation: NewRelation, way: list[ArmPair]) -> None:
        """Lets the macroscopic nodes on the way from A to B say in which direction it is open."""
        arms = (arm for pair in way for arm in pair if isinstance(arm, OldElement))
        if passed := [arm for arm in arms if arm in self.nodes.meeting]:
            relation.navigability, relation.is_macroscopic = self.nodes.navigability(passed), True

    def _relation(self, a: PieceEnd, b: PieceEnd, navigability: str) -> NewRelation:
        if (b[0].id, b[1]) < (a[0].id, a[1]):
            a, b = b, a
        if (a, b) not in self.relations:
            name = "_".join(f"{piece.id.removeprefix('ne_')}_{end}" for piece, end in (a, b))
            id = self._target.new_id(f"nr_{name}")
            self.relations[a, b] = NewRelation(id, a, b, navigability)
        return self.relations[a, b]


def _is_open(connection: OldElement) -> bool:
    return tables.FLAG(connection.get("passable")) != "false"
