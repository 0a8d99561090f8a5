"""The sections of a report that describe one run."""

import json
from collections.abc import Iterator, Sequence
from math import isnan
from typing import Any

from matplotlib.figure import Figure

from agents.records import Activity, State
from layouts.cargo.moves import NO_LIFT, Move
from sim.analysis.bay_moves import bay_moves
from sim.analysis.blockings import Blocking, blockings
from sim.analysis.calls import call_table
from sim.analysis.causes import late_chain, why_waiting
from sim.analysis.crane_paths import crane_paths
from sim.analysis.crane_rates import crane_table
from sim.analysis.export import BOX_COLUMNS, box_rows
from sim.analysis.heat import blocked_heat, occupancy_heat
from sim.analysis.hotspots import Hotspot, worst_places
from sim.analysis.measures import cost_label, measure
from sim.analysis.time_span import WHOLE_RUN, TimeSpan
from sim.analysis.verdict import verdict
from sim.audit import audit
from sim.file_names import files_of, without_folders
from sim.report.bars import chain_figure
from sim.report.crane_chart import crane_figure
from sim.report.focus import Focus
from sim.report.gantt import gantt_figure, gantt_sheets, has_room_for_plan, has_rows_of_lifts, time_use_figure
from sim.report.maps import heat_figure
from sim.report.page import Cell, Chart, Command, Headlines, Lead, PageSection, PageTable, Piece, Text
from sim.report.ship_profile import profile_figure, profile_times_s
from sim.report.space_time import STATION_AT, box_figure, span_figure
from sim.report.style import STATE_COLOURS
from sim.trace.replay import Replay
from sim.trace.run import SECOND_TWIN, Run
from sim.words import clock, counted, duration, state_words

WORST_SHOWN = 10
BLOCKING_HEADER = ("AGV", "At", "Start (s)", "Held (s)", "Place", "Kind", "Cause")


class RunSections:
    """Makes the report's sections for one run."""

    COUNT = 8
    MEASURES_CAPTION = "Waits, dwell and blocked time are sums over all the machines of a kind."

    def __init__(self, run: Run, focus: Focus, span: TimeSpan, label: str, prefix: str) -> None:
        """`label` and `prefix` tell this run's sections and saved files from others'. A lone run needs neither."""
        self.run, self._focus, self._label, self._prefix = run, focus, label, prefix
        self.measures, self.heats = measure(run), (blocked_heat(run, span), occupancy_heat(run, span))
        self._chain, self._replay = late_chain(run), Replay(run)
        moves = run.boxes["move"]
        self._has_discharges, self._has_covers = (bool((moves == move).any()) for move in (Move.DISCHARGE, Move.HATCH))
        self._has_twins = bool(run.boxes["twin"].any())
        self.verdict = verdict(run, self._chain)

    @property
    def description(self) -> str:
        run, terminal = self.run, self.run.terminal
        fleets = ((terminal.blocks, "ARMG"), (terminal.agvs, "AGV"), (terminal.quay_cranes, "quay crane"))
        machines = ", ".join(counted(len(fleet), noun) for fleet, noun in fleets)
        return (
            f"{counted(self.measures.containers, 'box', 'boxes')}, {machines}; {run.routes} routes{run.dispatch_suffix}"
        )

    @property
    def _lift_marks(self) -> str:
        sides = " Loads stand above the line and discharges hang below it."
        return sides * self._has_discharges + " Twins are taller." * self._has_twins

    def sections(self, peaks: Sequence[float]) -> Iterator[PageSection]:
        for title, pieces in (
            ("Results", self._results()),
            ("What made the ship late", self._lateness()),
            ("Cranes and bays", self._cranes_and_bays()),
            ("Gantt chart", self._gantt()),
            ("Space-time diagrams", self._space_time()),
            ("Congestion", self._congestion(peaks)),
            ("Use of time", self._time_use()),
            ("Repeat this run", self._settings()),
        ):
            yield PageSection(title, list(pieces), self._label)

    def _results(self) -> Iterator[Piece]:
        run, measures = self.run, self.measures
        side = "under" if measures.traffic_cost_s < -0.05 else "over"
        moved = (
            f"{measures.containers_discharged:,} discharged, " * self._has_discharges
            + f"{measures.containers_loaded:,} loaded"
        )
        if self._label:
            yield Text(f"{run.terminal.name}: {self.description}.")
        yield Lead(self.verdict.sentences)
        reshuffles = "Reshuffles", f"{measures.reshuffles:,}", f"{measures.reshuffles_per_load:.2f} a load"
        yield Headlines(
            [
                (
                    "Makespan",
                    clock(run.makespan_s),
                    f"planned {clock(run.plan.makespan_s)}, bound {clock(run.plan.lower_bound_s)}",
                ),
                (
                    cost_label(measures.is_disturbed),
                    f"{round(measures.traffic_cost_percent, 1) + 0.0:.1f}%",
                    f"{duration(abs(measures.traffic_cost_s))} {side} the plan",
                ),
                ("Boxes an hour", f"{measures.containers_per_hour:,.0f}", moved),
                ("Blockings", f"{measures.blocking_count:,}", f"{duration(measures.blocked_s)} in all"),
                *[reshuffles] * bool(measures.reshuffles),
            ]
        )
        if measures.has_several_ships:
            caption = "A ship sails when her main trolleys have ended their work."
            yield self._table("calls", "Each ship's time", *call_table(measures.calls), caption)
        if run.cargo_summary:
            yield from map(Text, run.cargo_summary.lines())
        problems = audit(run)
        yield from (Text(f"The audit failed: {problem}", warning=True) for problem in problems)
        if not problems:
            apart = "overlaps aside, since traffic was off" if run.settings.no_traffic else "no AGVs overlap"
            yield Text(f"The audit passed: {apart}, nothing jumps or speeds, and each box is in one place at a time.")
        yield from (Text(notice, warning=True) for notice in run.notices)
        if not self._label:
            rows = [(row.label, row.value, row.unit) for row in measures.rows()]
            yield self._table("measures", "Measures", ("Measure", "Value", "Unit"), rows, self.MEASURES_CAPTION)

    def _lateness(self) -> Iterator[Piece]:
        run, chain = self.run, self._chain
        yield Text(
            "The critical chain is the unbroken line of work that ends when the ship can sail. Only time that is saved "
            "on it lets her go sooner, so its blockings are the ones worth curing."
        )
        yield self._chart(chain_figure(chain), "critical-chain", "Where the time on the critical chain went")
        if chain.blockings:
            yield self._blockings("chain-blockings", "Blockings on the critical chain", chain.blockings)
        else:
            yield Text("No blocking lies on the critical chain.")
        rows = [
            (link.start_s, link.duration_s, run.units[link.unit].name, state_words(run, run.states[link.row]))
            for link in chain.links
        ]
        header = ("Start (s)", "Length (s)", "Machine", "What it is doing")
        yield self._table("chain-links", "The chain, link by link", header, rows, most_shown=300, folded=True)

    def _cranes_and_bays(self) -> Iterator[Piece]:
        run, paths, ships = self.run, crane_paths(self.run), bay_moves(self.run)
        caption = "The gross rate is the boxes that a crane moved, over the hours from its first work to its last."
        caption += " Twins are one lift and two boxes." * self._has_twins
        caption += " Hatch covers are a lift and no box." * self._has_covers
        yield self._table("quay-cranes", "Each crane's work", *crane_table(self.measures.quay_cranes), caption)
        caption = "A line is a crane, and the bars on it are its main trolley's lifts."
        caption += self._lift_marks
        if not any(path.travels for path in paths):
            caption += " Each crane stays over one bay, so none is in another's way."
        elif handovers := self.measures.bay_handovers:
            caption += f" In {counted(handovers, 'bay handover')}, a crane goes on with a bay that another has left."
        else:
            caption += " Each bay is finished by the crane that began it."
        yield self._chart(crane_figure(run, paths, ships), "crane-bays", "Each crane's bay against time", caption)
        if found := sorted((one for path in paths for one in path.interference), key=lambda one: -one.duration_s):
            rows = [(one.words, clock(one.start_s), one.start_s, one.duration_s) for one in found]
            header = ("What happens", "At", "Start (s)", "Length (s)")
            yield self._table("interference", "Cranes in each other's way", header, rows, most_shown=WORST_SHOWN)
        figure = profile_figure(run, paths, ships, profile_times_s(ships, run.makespan_s))
        caption = "Each number is the moves that are left, on deck or in the hold."
        caption += " Twins are two moves." * self._has_twins
        caption += " A restow is a discharge and a load." * bool(self.measures.restows)
        yield self._chart(figure, "ship-profile", "Moves left in each bay", caption)

    def _gantt(self) -> Iterator[Piece]:
        run, caption = self.run, "The black line runs under the critical chain."
        if has_room_for_plan(run):
            caption += " A triangle is the planned time at which a machine delivers a box."
        lifts = " Under each main trolley are its lifts." + self._lift_marks
        for name, units in gantt_sheets(run).items():
            has_lifts = has_rows_of_lifts(run) and any(run.units[unit].kind == "main" for unit in units)
            figure, file_name = gantt_figure(run, units, self._chain), f"gantt-{name.lower().replace(' ', '-')}"
            yield self._chart(figure, file_name, f"States of {name}", caption + lifts * has_lifts)

    def _space_time(self) -> Iterator[Piece]:
        run, focus = self.run, self._focus
        name, planned = run.containers[focus.box], run.planned[focus.box]
        times = [time for time in STATION_AT[run.boxes["move"][focus.box]] if not isnan(planned[time])]
        yield self._chart(box_figure(run, focus.box), "space-time-box", *_journey_words(run, focus.box))
        times_s = [(time, float(planned[time]), float(run.actual[time][focus.box])) for time in times]
        rows = [
            (time[:-2].replace("_", " "), plan_s, actual_s, actual_s - plan_s) for time, plan_s, actual_s in times_s
        ]
        header = ("Event", "Planned (s)", "Simulated (s)", "Late by (s)")
        yield self._table("box-times", f"Times of {name}", header, rows, folded=True)
        both_ways = (
            " Loads climb from the stack to the ship, and discharges come down. An AGV that goes from crane to crane, "
            "or from block to block, turns at the buffer."
        )
        yield self._chart(
            span_figure(run, focus.cranes, focus.start_s, focus.end_s),
            "space-time-span",
            f"From {clock(focus.start_s)} to {clock(focus.end_s)}",
            "Each panel has the boxes of one quay crane. An AGV that stops on its way is drawn level, between the "
            "yard and the quay." + both_ways * self._has_discharges,
        )
        yield self._table("boxes", "Times of every box", BOX_COLUMNS, list(box_rows(run)), most_shown=200, folded=True)

    def _congestion(self, peaks: Sequence[float]) -> Iterator[Piece]:
        run, (blocked, occupancy), spots = self.run, self.heats, worst_places(self.run, self._chain)
        scale = " The scale is a square root" + (", and is the same for every run." if self._label else ".")
        if (run.states["task"] == Activity.SHIFT).any():
            scale += " The quay cranes are drawn where they start."
        when, of_all = ("", "") if blocked.span == WHOLE_RUN else (f", {blocked.span.words}", ", of the whole run")
        if spots:
            caption = (
                f"How long a blocked AGV stood on each spot. The numbers are the worst places below{of_all}.{scale}"
            )
            figure = heat_figure(run, blocked, peaks[0], spots[:WORST_SHOWN])
            yield self._chart(figure, "heat-blocked", f"Blocked time{when}", caption)
            yield self._worst_places(spots)
            yield self._blockings("blockings", "The worst blockings", blockings(run))
        else:
            yield Text("No AGV was blocked in this run.")
        caption = f"The share of the time for which an AGV with work to do covered each spot.{scale}"
        yield self._chart(heat_figure(run, occupancy, peaks[1]), "heat-occupancy", f"Occupancy{when}", caption)

    def _worst_places(self, spots: Sequence[Hotspot]) -> PageTable:
        longest = {one.place: one for one in reversed(blockings(self.run))}
        rows = [
            (
                *(rank, spot.place, str(spot.kind or ""), spot.ship_s, spot.count, spot.blocked_s),
                *(longest[spot.place].duration_s, longest[spot.place].start_s),
            )
            for rank, spot in enumerate(spots, 1)
        ]
        header = (
            *("No.", "Place", "Main kind", "Cost to the ship (s)"),
            *("Blockings", "Blocked (s)", "Longest (s)", "Its start (s)"),
        )
        caption = (
            "A place is the ground that two AGVs both needed. Its cost to the ship is the time for which the critical "
            "chain stood blocked for it. A cure may save less, since another chain takes over, or more, since "
            "slowing down is not counted. Blocked time is summed over all AGVs."
        )
        return self._table("worst-places", "The worst places", header, rows, caption, most_shown=WORST_SHOWN)

    def _time_use(self) -> Iterator[Piece]:
        run, times_s = self.run, self.measures.unit_times_s
        caption = "A machine is idle while it has no lift. Each machine's times add up to the makespan."
        yield self._chart(time_use_figure(run, times_s), "time-use", "Each machine's use of its time", caption)
        states: list[State] = list(STATE_COLOURS)
        header = ("Machine", *(f"{state.name.capitalize()} (s)" for state in states))
        rows = [(unit.name, *row) for unit, row in zip(run.units, times_s[:, states].tolist(), strict=True)]
        yield self._table("time-use", "Times by machine", header, rows, folded=True)

    def _settings(self) -> Iterator[Piece]:
        run = self.run
        yield Command(command := run.settings.command())
        if without_folders(files_of([run]))(command) != command:
            yield Text("Files are named without their folders.")
        if run.settings.time_limit is not None:
            yield Text("The search had a time limit, so it may find another schedule when it is repeated.", True)
        solver = [("solver", run.plan.solver), ("evaluations", f"{run.plan.evaluations:,}")]
        rows = [*solver, ("seed", str(run.settings.seed)), *_flat("", run.scenario)]
        caption = "Every key of the scenario, with the command's overrides in place."
        yield self._table("settings", "Settings", ("Key", "Value"), rows, caption, folded=True)

    def _blockings(self, name: str, title: str, found: Sequence[Blocking]) -> PageTable:
        rows = [
            (one.agv, clock(one.start_s), one.start_s, one.duration_s, one.place, str(one.kind or ""), self._cause(one))
            for one in found
        ]
        caption = "The cause is the one that held for longest, followed to its root."
        return self._table(name, title, BLOCKING_HEADER, rows, caption, most_shown=WORST_SHOWN)

    def _cause(self, blocking: Blocking) -> str:
        first, last = self._replay.state_rows([blocking.start_s, blocking.end_s - 1e-9], blocking.unit)
        rows = self.run.states[first : max(first, last) + 1]
        row = rows[(rows["end_s"] - rows["start_s"]).argmax()]
        return why_waiting(self._replay, blocking.unit, (row["start_s"] + row["end_s"]) / 2).sentence

    def _chart(self, figure: Figure, name: str, title: str, caption: str = "") -> Chart:
        return Chart.of(figure, self._prefix + name, title, caption)

    def _table(
        self,
        name: str,
        title: str,
        header: Sequence[str],
        rows: Sequence[Sequence[Cell]],
        caption: str = "",
        **how: Any,
    ) -> PageTable:
        return PageTable(self._prefix + name, title, header, rows, caption, **how)


def _journey_words(run: Run, row: int) -> tuple[str, str]:
    """The title and the caption of one box's space-time diagram."""
    terminal, box, name = run.terminal, run.boxes[row], run.containers[row]
    crane = terminal.quay_cranes[box["quay_crane"]].name
    if box["move"] == Move.HATCH:
        way = "from ship to quay" if box["follows"] == NO_LIFT else "from quay to ship"
        return f"{name}, {way}", f"The main trolley of {crane} alone moves hatch covers. They lie between its rails."
    block, agv = terminal.blocks[box["block"]].name, terminal.agvs[box["agv"]]
    origin, goal, way = (block, crane, "stack to ship") if box["move"] == Move.LOAD else (crane, block, "ship to stack")
    caption = (
        f"From {origin}, on {agv}, to {goal}. Two machines' lines meet at a handover. "
        "Between the green line and the light blue one, the box rests on the platform."
    )
    if terminal.racks:
        caption += " Between the red line and the dark blue one, it rests on a rack."
    if box["twin"]:
        twin = run.containers[row - 1 if box["twin"] == SECOND_TWIN else row + 1]
        return f"Twins {name} and {twin}, from {way}", f"{caption} The ARMG takes twins one at a time."
    return f"Box {name}, from {way}", caption


def _flat(key: str, value: Any) -> Iterator[tuple[str, str]]:
    """A scenario's keys with dots in them, as `--set` takes them."""
    if isinstance(value, list | tuple) and any(isinstance(part, dict) for part in value):
        value = dict(enumerate(value, 1))
    if isinstance(value, dict):
        for name, part in value.items():
            yield from _flat(f"{key}.{name}" if key else name, part)
    elif value is not None:
        yield key, value if isinstance(value, str) else json.dumps(value, ensure_ascii=False)
