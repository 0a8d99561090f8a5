"""The segments of an EDIFACT message, checked to be whole."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property, lru_cache

from pydifact.control import Characters
from pydifact.exceptions import EDISyntaxError
from pydifact.parser import Parser
from pydifact.tokenizer import Tokenizer

from layouts.base.errors import InputError
from layouts.base.limits import MAX_CONTAINERS
from layouts.formats.tables.columns import quoted

_MAX_SEGMENTS = 20 * MAX_CONTAINERS
_MAX_SEGMENT_CHARACTERS = 5000
# Service characters, in the order of UNA: component, element, decimal, release, repetition, terminator.
_LEVEL_A = ":+.? '"
_LEVEL_B = "\x1f\x1d.? \x1c"
_START = re.compile(r"(?<![A-Za-z0-9])(?:UNA([^\w\s]{3}[\W_]{3})|UN[BH]([+\x1d]))")


@dataclass
class Segment:
    """One segment, without its terminator. It is parsed only when a value is asked for, as most never are."""

    source: str
    number: int
    text: str
    service_characters: str

    @property
    def tag(self) -> str:
        return self.text[:3]

    def value(self, element: int, component: int = 0) -> str:
        """Elements count from 1, after the tag, and components from 0. What is left out is empty."""
        parts = self._elements[element] if element < len(self._elements) else ()
        return parts[component].strip() if component < len(parts) else ""

    @cached_property
    def _elements(self) -> tuple[tuple[str, ...], ...]:
        if len(self.text) > _MAX_SEGMENT_CHARACTERS:
            raise self.fault(f"expected a segment's end within {_MAX_SEGMENT_CHARACTERS:,} characters.")
        component, element, _, release, *_ = tuple(self.service_characters)
        if release not in self.text and self.text.isprintable():  # Nearly all are so, and pydifact is far slower.
            return tuple(tuple(one.split(component)) for one in self.text.split(element))
        try:
            return _parsed(self.text, self.service_characters)
        except EDISyntaxError:
            raise self.fault("its separators are broken. Ask the sender for a new copy.") from None

    def fault(self, message: str) -> InputError:
        return InputError(f"{self.place}: {message}")

    @property
    def place(self) -> str:
        return f"{self.source}, segment {self.number} ({quoted(self.text)})"


@dataclass(frozen=True, slots=True)
class Message:
    """`body` gives the segments between UNH and UNT, once."""

    kind: str
    header: Segment
    body: Iterator[Segment]
    notices: tuple[str, ...]


def only_message(text: str, source: str, kinds: Sequence[str]) -> Message:
    """The one message in the text, which must be complete and of one of these kinds."""
    expected = f"a {' or '.join(kinds)} message"
    service, texts, rest = _cut(text, source, expected)

    def segment(index: int) -> Segment:
        return Segment(source, index + 1, texts[index] if index < len(texts) else rest, service)

    starts, ends = ([i for i, text in enumerate(texts) if text[:4] == tag + service[1]] for tag in ("UNH", "UNT"))
    last = segment(len(texts) if rest else max(len(texts) - 1, 0))
    if not starts:
        raise last.fault(f"the file ends here, and has no UNH segment. Expected {expected}; ask for a whole copy.")
    header = segment(starts[0])
    if (kind := header.value(2).upper()) not in kinds:
        raise header.fault(f"this is a {quoted(kind)} message. Expected {expected}: ask for the stowage plan.")
    if len(starts) > 1:
        raise segment(starts[1]).fault("a second message starts here. Expected one; save each to a file of its own.")
    if not ends or ends[-1] < starts[0]:
        raise last.fault("the message is cut off here. Expected it to end with a UNT segment; ask for a whole copy.")
    after = [segment(index) for index in range(ends[-1] + 1, len(texts))]
    for stray in after:  # Words that are no segment, such as the end of a mail, do no harm.
        if stray.tag not in ("UNE", "UNZ") and stray.tag.isupper() and stray.text[3:4] == service[1]:
            raise stray.fault("expected UNZ after the message's end. Ask the sender for a new copy.")
    notices = _count_notices(segment(ends[-1]), ends[-1] - starts[0] + 1)
    if texts[0].startswith("UNB") and not any(one.tag == "UNZ" for one in after):
        notices.append(f"{source} lacks its closing UNZ segment. The message itself is whole, and was read.")
    body = map(segment, range(starts[0] + 1, ends[-1]))
    return Message(kind, header, _checked(body, service), tuple(notices))


def _cut(text: str, source: str, expected: str) -> tuple[str, list[str], str]:
    """The service characters, the text of each whole segment, and what follows the last."""
    start = _START.search(text)
    if start is None:
        found = f"starts with {quoted(text.lstrip()[:61])}" if text.strip() else "is empty"
        raise InputError(f"{source} {found}. Expected {expected} in EDIFACT, which starts with UNA, UNB or UNH.")
    service = start[1] or (_LEVEL_A[:5] + _terminator(text) if start[2] == "+" else _LEVEL_B)
    release, terminator = service[3], service[5]
    if len({service[0], service[1], release, terminator}) < 4:
        raise InputError(f"{source}, segment {quoted(start[0])}: expected different separators, as in UNA{_LEVEL_A}")
    text = text[start.end() if start[1] else start.start() :]
    if terminator != "\n":
        text = text.replace("\n", "")  # Lines may be wrapped anywhere, even within a value.
    if text.count(terminator) > _MAX_SEGMENTS:
        raise InputError(f"{source} has over {_MAX_SEGMENTS:,} segments; the limit is {MAX_CONTAINERS:,} boxes.")
    if release == " ":  # A space says that there is no release character. Text files never hold a NUL.
        service, release = service[:3] + "\0" + service[4:], "\0"
    *texts, rest = _split(text, terminator, release)
    return service, [stripped for text in texts if (stripped := text.strip(" \t"))], rest.strip()


def _terminator(text: str) -> str:
    """An apostrophe, unless a word processor has curled them all, or an export has put line ends in their place."""
    return next((sign for sign in "'’\n" if re.search(rf"{sign}[ \t\n]{{0,20}}(?:LOC|EQD)\+", text)), "'")


def _split(text: str, terminator: str, release: str) -> Iterator[str]:
    held: list[str] = []
    for piece in text.split(terminator):
        held.append(piece)
        if (len(piece) - len(piece.rstrip(release))) % 2 == 0:
            yield terminator.join(held)
            held.clear()
    if held:
        yield terminator.join(held)


def _checked(segments: Iterator[Segment], service: str) -> Iterator[Segment]:
    """Refuses a segment that has run into the next, which would lose a box or a port unnoticed."""
    vital_start = re.compile(
        r"LOC{0}(?:147|9|6){0}|EQD{0}CN{0}|HAN{0}(?:LOA|DIS|SHI|RES)".format(re.escape(service[1]))
    )
    for segment in segments:
        if vital_start.search(segment.text, 1):
            raise segment.fault(f"expected {service[5]} before the next segment. Put it back.")
        yield segment


def _count_notices(trailer: Segment, count: int) -> list[str]:
    # Senders often miscount, and so does anyone who edits a plan by hand.
    if trailer.value(1).lstrip("0") == str(count):
        return []
    return [f"{trailer.place}: the message has {count:,} segments, not the number given here. Check that it is whole."]


@lru_cache(maxsize=256)
def _parsed(text: str, service_characters: str) -> tuple[tuple[str, ...], ...]:
    # pydifact's Segment class is left out, as it warns that it cannot validate ordinary messages.
    tokens = Tokenizer().get_tokens(text + service_characters[5], _characters(service_characters))
    elements = next(Parser().convert_tokens_to_raw_segments(tokens), [])
    return tuple(tuple(element) if isinstance(element, list) else (element or "",) for element in elements)


@lru_cache(maxsize=8)
def _characters(service_characters: str) -> Characters:
    return Characters.from_str("UNA" + service_characters)
