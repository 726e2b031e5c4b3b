"""The stored form of GDCC's answers and terms."""

from typing import Any

from sympy_cones.parallel import InputError

from ..gdcc.answers import Answer, Term
from . import Fields
from .plain import Codec

# A term is a table of nodes, each after its parts, since pickle recurses and terms can be deep.
# A node is ("leaf", value), ("list", parts), ("tuple", parts) or ("term", parts, name), with
# parts as positions in the table.
Node = tuple[Any, ...]
_TAGS: dict[type, str] = {list: "list", tuple: "tuple", Term: "term"}


def _dump_value(root: Any) -> list[Node]:
    nodes: list[Node] = []
    places: dict[int, int] = {}
    pending = [(root, False)]
    while pending:
        value, is_ready = pending.pop()
        if id(value) in places and not is_ready:
            continue
        tag = _TAGS.get(type(value))
        parts, name = (value.args, [value.name]) if tag == "term" else (value, [])
        if tag and not is_ready:
            places[id(value)] = -1  # until its parts have their places
            pending += [(value, True), *((part, False) for part in parts)]
            continue
        node = (tag, [places[id(part)] for part in parts], *name) if tag else ("leaf", value)
        if tag and -1 in node[1]:
            raise InputError("a term that contains itself cannot be stored")
        places[id(value)] = len(nodes)
        nodes.append(node)
    return nodes


def _load_value(nodes: list[Node]) -> Any:
    values: list[Any] = []
    for tag, content, *name in nodes:
        if tag != "leaf":
            parts = [values[place] for place in content]
            content = parts if tag == "list" else tuple(parts)
        values.append(Term(name[0], content) if name else content)
    return values[-1]


def _dump_answer(answer: Answer) -> Fields:
    values = _dump_value(list(answer.values()))
    return {"names": list(answer), "values": values, "attributes": dict(vars(answer))}


def _load_answer(names: list[str], values: list[Node], attributes: Fields) -> Answer:
    answer = Answer(zip(names, _load_value(values), strict=True))
    vars(answer).update(attributes)
    return answer


CODECS = {
    "Answer": Codec(Answer, _dump_answer, _load_answer),
    "Term": Codec(Term, lambda term: {"nodes": _dump_value(term)}, _load_value),
}
