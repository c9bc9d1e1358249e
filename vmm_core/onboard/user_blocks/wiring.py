"""Wire users' blocks into a graph.

A block that gives a topic of one of vmm's takes that one's place. If it also reads the topic, it stands between that
block and its readers instead. Any other block joins the graph. Nothing takes the supervisor's place, and the supervisor
always hears the driver at first hand.
"""

from collections.abc import Collection, Iterator, Mapping, Sequence
from dataclasses import replace
from functools import partial

from vmm_core.model.signals import BlockValues, Signal
from vmm_core.model.vehicle.vehicle import Vehicle
from vmm_core.onboard.node import ROAD_TOPICS, Input, Node, topic_types
from vmm_core.onboard.user_blocks.allocation_report import AllocationReport
from vmm_core.onboard.user_blocks.block import PER_UNIT, READABLE, CheckedBlock, UserBlock, signal_type, topics_of
from vmm_core.support.errors import InputError, hint
from vmm_core.support.settings import Settings

EXECUTABLE = "user_block"
_DEMAND, _SHAPED_DEMAND = "motion_request", "shaped_motion_request"
_FED_BACK = ("jackknife_risk", "cornering_limit", "road_friction")  # No block waits for these.
_FOLLOW_THE_SHAPED_DEMAND = ("combination_allocator", "jackknife_predictor")


def givers(blocks: Sequence[UserBlock], vehicle: Vehicle) -> dict[str, UserBlock]:
    """By the topic that it gives."""
    found: dict[str, UserBlock] = {}
    for block in blocks:
        for topic in (topic for port in block.outputs for topic in topics_of(port, vehicle)):
            if topic in found:
                raise InputError(f"{block.title} gives {topic}, as does {found[topic].name}. Only one block may.")
            if "/" in topic and topic not in topics_of(topic.partition("/")[2], vehicle):
                raise InputError(f"{block.title} gives {topic}, but {vehicle.name} has no such unit.")
            found[_SHAPED_DEMAND if topic == _DEMAND else topic] = block
    return found


def with_user_blocks(
    graph: Sequence[Node], blocks: Sequence[UserBlock], vehicle: Vehicle, outside: Collection[str] = ()
) -> list[Node]:
    """`outside` has the topics that come from no block of the graph."""
    if not blocks:
        return list(graph)
    given = givers(blocks, vehicle)
    added = [_node(block, blocks, given, vehicle) for block in blocks]
    nodes = _without_the_replaced([_giving_way(node, given) for node in graph], added)
    if taken := {node.name for node in nodes} & {block.name for block in blocks}:
        raise InputError(f"blocks.{min(taken)} has the name of a block that still runs. Give it another.")
    report = _report(nodes + added, vehicle)
    for node in (*report, *_readers_first(added)):
        nodes.insert(_place(node, nodes), node)
    by_name, new = {block.name: block for block in blocks}, {node.name for node in (*report, *added)}
    return [_timed(node, nodes, new, by_name.get(node.name), outside) for node in nodes]


def _node(block: UserBlock, blocks: Sequence[UserBlock], given: Mapping[str, UserBlock], vehicle: Vehicle) -> Node:
    others = {each.name: each.values_topic for each in blocks if each.columns and each is not block}
    inputs = {}
    for port in block.kind.Inputs._fields:
        if port not in READABLE and port not in others:
            raise InputError(f"{block.title} reads {port}, which is no topic. {hint(port, [*READABLE, *others])}")
        topics = [_proposed(topic) if given.get(topic) is block else topic for topic in topics_of(port, vehicle)]
        if port == _DEMAND and given.get(_SHAPED_DEMAND, block) is not block:
            topics = [_SHAPED_DEMAND]
        optional = port in block.kind.Inputs._field_defaults
        inputs[port] = Input(tuple(topics) if port in PER_UNIT else others.get(port, topics[0]), optional=optional)
    outputs: dict[str, type[Signal]] = {
        topic: signal_type(topic.removeprefix("shaped_")) for topic, giver in given.items() if giver is block
    }
    outputs |= {block.values_topic: BlockValues} if block.columns else {}
    make = partial(CheckedBlock, declared=block, vehicle=vehicle)
    return Node(block.name, block.settings, make, inputs, outputs, block.period_ticks, EXECUTABLE, len(block.columns))


def _proposed(topic: str) -> str:
    """Where vmm's block sends what a user's block then changes, such as unit1/proposed_actuator_request."""
    owner, slash, name = topic.rpartition("/")
    return f"{owner}{slash}proposed_{name}"


def _giving_way(node: Node, given: Mapping[str, UserBlock]) -> Node:
    outputs = {_proposed(topic) if topic in given else topic: kind for topic, kind in node.outputs.items()}
    shaped = _SHAPED_DEMAND in given and node.name in _FOLLOW_THE_SHAPED_DEMAND
    return replace(
        node, outputs=outputs, inputs={**node.inputs, **({"request": Input(_SHAPED_DEMAND)} if shaped else {})}
    )


def _without_the_replaced(nodes: list[Node], added: Sequence[Node]) -> list[Node]:
    """A block goes if nobody reads what it proposes, and the combination allocator if nobody reads its requests."""
    for mark in ("proposed_", "/unit_request"):
        read = {topic for node in (*nodes, *added) for source in node.inputs.values() for topic in source.topics}
        marked = {node.name: {topic for topic in node.outputs if mark in topic} for node in nodes}
        nodes = [node for node in nodes if not marked[node.name] or marked[node.name] & read]
    return nodes


def _report(nodes: Sequence[Node], vehicle: Vehicle) -> list[Node]:
    """For what the replaced allocators told of themselves, and the user's do not."""
    there = topic_types(nodes)
    topics = [each for each in ("allocation_status", *topics_of("capabilities", vehicle)) if each not in there]
    inputs = {
        "state": Input("state"),
        "driver": Input(_DEMAND),
        "requests": Input(topics_of("actuator_request", vehicle)),
        "status": Input("supervisor_status"),
        **({"limits": Input("envelope_limits", optional=True)} if "envelope_limits" in there else {}),
    }
    make = partial(AllocationReport, vehicle=vehicle, topics=topics)
    outputs = {topic: signal_type(topic) for topic in topics}
    return [Node("allocation_report", Settings(), make, inputs, outputs)] if topics else []


def _waits_for(reader: Node, giver: Node) -> bool:
    prompt = (topic for source in reader.inputs.values() if not source.delay_ticks for topic in source.topics)
    return reader is not giver and any(topic in giver.outputs and topic not in _FED_BACK for topic in prompt)


def _readers_first(added: Sequence[Node]) -> Iterator[Node]:
    """Where blocks read each other in a circle, the first in the file steps first."""
    left = list(reversed(added))
    while left:
        unread = (node for node in left if not any(_waits_for(other, node) for other in left))
        left.remove(node := next(unread, left[0]))
        yield node


def _place(node: Node, nodes: Sequence[Node]) -> int:
    """As late as it can be, so that it reads the most of its own tick: before its first reader, or else last."""
    return next((index for index, each in enumerate(nodes) if _waits_for(each, node)), len(nodes))


def _timed(
    node: Node, nodes: Sequence[Node], new: Collection[str], block: UserBlock | None, outside: Collection[str]
) -> Node:
    """What comes from a block further down the list is a tick old."""
    places = {topic: index for index, each in enumerate(nodes) for topic in each.outputs}
    own, who = nodes.index(node), block.title if block else f"With these blocks, {node.name}"
    inputs = {}
    for port, source in node.inputs.items():
        if absent := [topic for topic in source.topics if topic not in places and topic not in outside]:
            if not (source.optional if block else source.topic in ROAD_TOPICS):
                raise InputError(f"{who} reads {absent[0].replace('proposed_', '')}, which no other block gives.")
        elif node.name in new or any(nodes[places[topic]].name in new for topic in source.topics if topic in places):
            late = {places.get(topic, own if topic in ROAD_TOPICS else -1) >= own for topic in source.topics}
            if len(late) > 1:
                raise InputError(f"{who} reads {port}, but some units give theirs before it steps and some after.")
            inputs[port] = replace(source, delay_ticks=int(late.pop()))
        else:
            inputs[port] = source
    periods = {topic: each.period_ticks for each in nodes for topic in each.outputs}
    prompt = (topic for source in inputs.values() if not source.delay_ticks for topic in source.topics)
    if block and not any(periods.get(topic, 1) == 1 for topic in prompt):
        raise InputError(f"{who} reads nothing of its own tick, so nothing tells it to step. Let it read measurements.")
    return replace(node, inputs=inputs)
