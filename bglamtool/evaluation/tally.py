"""Counts the answers to a blind study by the rules of section 5.6 of the thesis."""

from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple

from bglamtool.core.errors import InputError

KEY, ANSWERS, VERSION = "study key", "study answers", 1

Document = Mapping[str, Any]


class Tally(NamedTuple):
    example: str
    method: str
    participants: int
    similar: float
    """The share who selected every picture of this output."""
    smooth: float | None
    """For a solid, the share who saw no sudden change."""
    distractors: float
    """The share of the distractors beside it that were selected too."""
    verdict: str
    """A "success" needs more than half of the participants, for each goal."""


def check_key(key: Document) -> None:
    subjects = key.get("subjects")
    named = _is_list(subjects, dict) and all(
        isinstance(subject.get(field), str)
        for subject in key["subjects"]
        for field in ("example", "method")
    )
    if not (named and _is_list(key.get("similar"), list) and _is_list(key.get("smooth"), int)):
        raise InputError("is a damaged study key; copy it again")
    owners = [owner for screen in key["similar"] for owner in screen if owner is not None]
    if not _is_list(owners, int) or set(owners) != set(range(len(key["subjects"]))):
        raise InputError("is a damaged study key; copy it again")


def check_answers(answers: Document, key: Document) -> None:
    if answers.get("study") != key.get("study"):
        raise InputError("answers another study; use the key that was made with its page")
    similar, smooth = answers.get("similar"), answers.get("smooth")
    whole = (
        _is_list(similar, list)
        and _is_list(smooth, bool)
        and all(isinstance(answers.get(field), str) for field in ("participant", "group"))
        and all(len(answers[goal]) == len(key[goal]) for goal in ("similar", "smooth"))
        and all(
            _is_list(picked, int) and set(picked) <= set(range(len(screen)))
            for picked, screen in zip(answers["similar"], key["similar"], strict=True)
        )
    )
    if not whole:
        raise InputError("holds damaged or incomplete answers; have them saved again")


def tally(key: Document, answers: Sequence[Document]) -> list[Tally]:
    """A row for each output in the study, from checked answers of at least one participant."""
    screen_of = {owner: number for number, screen in enumerate(key["similar"]) for owner in screen}
    rows = []
    for subject, names in enumerate(key["subjects"]):
        screen = key["similar"][screen_of[subject]]
        picks = [set(answer["similar"][screen_of[subject]]) for answer in answers]
        own = {place for place, owner in enumerate(screen) if owner == subject}
        decoys = {place for place, owner in enumerate(screen) if owner is None}
        similar = sum(own <= picked for picked in picks) / len(answers)
        fooled = sum(len(decoys & picked) for picked in picks) / max(len(decoys) * len(answers), 1)
        smooth = None
        if subject in key["smooth"]:
            place = key["smooth"].index(subject)
            smooth = sum(answer["smooth"][place] for answer in answers) / len(answers)
        verdict = "success" if similar > 0.5 and (smooth is None or smooth > 0.5) else "failure"
        figures = len(answers), similar, smooth, fooled
        rows.append(Tally(names["example"], names["method"], *figures, verdict))
    return rows


def _is_list(value: object, kind: type) -> bool:
    return isinstance(value, list) and all(type(item) is kind for item in value)
