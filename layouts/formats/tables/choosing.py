"""Choosing the column for each field, by its header and by its values."""

from collections import Counter
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from itertools import islice, zip_longest
from random import Random

from layouts.formats.tables.cells import cell_text
from layouts.formats.tables.columns import HeaderRow, chosen_columns, column_flag, quoted
from layouts.formats.tables.headers import Claim, TableKind, field_of, header_claim

# A column with more different values than this, unlike one of cranes, moves or ships, is scored by as many rows.
_VALUES_KEPT = 300
_ROWS_AT_ONCE = 100
_MOST_COLUMNS = 1000


@dataclass(frozen=True, slots=True)
class SurveyedColumn:
    index: int
    header: str
    values: Counter[str]  # how often each text is there, empty cells aside
    has_gaps: bool

    def share(self, fits: Callable[[str], object]) -> float:
        """The share of the filled cells that pass a test."""
        return sum(count for text, count in self.values.items() if fits(text)) / (self.values.total() or 1)


Scorer = Callable[[SurveyedColumn, Claim], Claim]
"""Gives a column's claim to one field, from its values and the claim of its header."""


@dataclass(frozen=True, slots=True)
class ColumnChoice:
    """`columns` has more than one for a field where their claims are equal."""

    columns: dict[str, list[int]]
    guessed: list[str]  # the fields whose header gave no hint
    notices: list[str]  # of columns that may matter and are not used


def by_header(column: SurveyedColumn, claim: Claim) -> Claim:
    return claim if claim >= Claim.LIKELY else Claim.NONE


def survey(headers: Sequence[str], rows: Iterator[Sequence[object]]) -> list[SurveyedColumn]:
    counts: list[Counter[object]] = [Counter() for _ in headers]
    # The sample is from all through the list, as a sorted one may begin with its oddities.
    sample: list[Sequence[object]] = []
    row_count, draw = 0, Random(0)
    while chunk := [row[:_MOST_COLUMNS] for row in islice(rows, _ROWS_AT_ONCE)]:
        for row in chunk:
            row_count += 1
            if len(sample) < _VALUES_KEPT:
                sample.append(row)
            elif (at := draw.randrange(row_count)) < _VALUES_KEPT:
                sample[at] = row
        for index, cells in enumerate(zip_longest(*chunk, fillvalue="")):
            if index == len(counts):
                counts.append(Counter())
            if len(counts[index]) <= _VALUES_KEPT:
                counts[index].update(cells)
    columns = []
    for index, count in enumerate(counts):
        values: Counter[str] = Counter()
        sampled = Counter(row[index] for row in sample if index < len(row)) if len(count) > _VALUES_KEPT else None
        # A column that is mostly empty may be missed by the sample.
        for cell, times in (sampled if sampled and len(sampled) > _VALUES_KEPT / 10 else count).items():
            if text := cell_text(cell)[:200]:
                values[text] += times
        header = headers[index] if index < len(headers) else ""
        columns.append(SurveyedColumn(index, header, values, values.total() < row_count))
    return columns


def choose_columns(
    header: HeaderRow, columns: Sequence[SurveyedColumn], scorers: Mapping[str, Scorer], choices: Mapping[str, str]
) -> ColumnChoice:
    """Gives each field, in the order of `scorers`, the column with the best claim that no other field has."""
    chosen = {field: found for field in scorers if (found := chosen_columns(header.headers, choices.get(field, "")))}
    kind, guessed, notices, doubts = header.kind, [], [], {}
    for field, scorer in scorers.items():
        if field in chosen or choices.get(field) == "":
            continue
        taken = {index for indices in chosen.values() for index in indices}
        free = [column for column in columns if column.index not in taken and _may_hold(column, field, scorers, kind)]
        claim, best = _best_claim(free, field, scorer, kind)
        if claim >= Claim.LAST_RESORT:
            chosen[field] = [column.index for column in best]
            if header_claim(best[0].header, field, kind) == Claim.NONE and field != "size":
                guessed.append(field)
        elif claim == Claim.DOUBTFUL:
            doubts[field] = best
    taken = {index for indices in chosen.values() for index in indices}
    for field, doubtful in doubts.items():
        notices += [_not_used(header, column, field) for column in doubtful[:3] if column.index not in taken]
    return ColumnChoice(chosen, guessed, notices)


def _may_hold(column: SurveyedColumn, field: str, fields: Mapping[str, Scorer], kind: TableKind) -> bool:
    named = field_of(column.header, kind)
    return not (named and named[0] != field and named[0] in fields and named[1] == Claim.SURE)


def _best_claim(
    columns: Sequence[SurveyedColumn], field: str, scorer: Scorer, kind: TableKind
) -> tuple[Claim, list[SurveyedColumn]]:
    """Where the values leave two columns level, the headers decide."""
    ranks = []
    for column in columns:
        of_header = header_claim(column.header, field, kind)
        claim = scorer(column, of_header) if column.values or of_header >= Claim.LIKELY else Claim.NONE
        ranks.append((claim if column.header else min(claim, Claim.DOUBTFUL), of_header))
    claim, of_header = max(ranks, default=(Claim.NONE, Claim.NONE))
    best = [column for column, rank in zip(columns, ranks, strict=True) if rank == (claim, of_header)]
    if of_header < Claim.LIKELY and any(column.values != best[0].values for column in best):
        return min(claim, Claim.DOUBTFUL), best
    return claim, best if of_header >= Claim.LIKELY or claim == Claim.DOUBTFUL else best[:1]


def _not_used(header: HeaderRow, column: SurveyedColumn, field: str) -> str:
    name = quoted(column.header) if column.header else column.index + 1
    values = ", ".join(quoted(text) for text, _ in column.values.most_common(3))
    flag = column_flag(field, column.header if header.headers.count(column.header) == 1 else f"#{column.index + 1}")
    return (
        f"the column {name} is not used, though it may give the {field.replace('_', ' ')} ({values}). "
        f"To use it, {'' if column.header else 'give it a header and '}pass {flag}."
    )
