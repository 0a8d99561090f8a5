"""The tuning of `auto`. Only the odds within an operator are kept with it."""

from dataclasses import dataclass

from optimiser.model.timing_kernel import AgvChoice

PerChain = tuple[float, ...]  # No one temperature suits every kind of instance, so each chain starts from its own.


@dataclass(frozen=True)
class Parameters:
    """A length is that of a stage in the first round. A share is of the budget that is left when the stage begins."""

    round_growth: float = 1.5
    most_small_lifts: int = 60  # Up to this size, chains differ in their dispatch rule, and a call is annealed whole.
    # Temperatures for plans are shares of the makespan for each lift.
    cold: float = 0.003
    travel_price: float = 0.1  # When dispatched plans are ranked: of each AGV's seconds on the road.
    # Of each second that one of several ships is in port, when whole plans are ranked. It is low, since a small ship
    # may gain hours at the cost of the makespan. Single lifts seldom do, so their annealing has higher weights.
    port_price: float = 0.02

    # The crane split. Temperatures are shares of a crane's mean cycle, but for `split_hot_alone`, of the bound.
    split_trials_per_pair_of_layers: int = 2000
    split_hot_alone: PerChain = (0.01, 0.01, 0.004, 0.004)
    split_hot_dispatched: PerChain = (0.3, 0.3, 0.08, 0.08)
    split_cold: float = 0.02
    split_near: float = 0.3  # Cranes that end within this share of a cycle of the makespan count as well,
    split_near_per_degree: float = 4.0  # or within this many times the temperature.
    stint_price: float = 0.1  # As a share of the temperature. It keeps the list short.
    # In traffic a gantry move costs more than in the model, because an AGV may not make for the new stop until the
    # crane has set off. This is a share of the portal trolley's time, so in a textbook problem moves are free.
    gantry_move_price: float = 0.5
    # What a handover of a bay must gain, as a share of the bound. It is never more than the portal trolley's time.
    handover_price: float = 0.003

    # Loads alone.
    loads_evaluations_per_pair: int = 200
    loads_hot: PerChain = (0.3, 0.15, 0.08, 0.04)
    loads_port_weight: float = 0.1
    loads_split_share: float = 0.75
    loads_standing_price: float = 0.01  # Breaks ties, so that a crane with time to spare does not skip a bay.
    boxes_in_first_plans: int = 400_000  # Over all trials, which is about a second's work.
    boxes_in_dispatched_splits: int = 2_000_000
    boxes_timed_on_a_ship: int = 20_000_000
    tour_share: float = 0.5
    tour_temperature: float = 0.2  # As a share of the mean link, over and above the shortest from each box.
    agv_share: float = 0.2
    agv_reheat: float = 0.3
    short_trips_share: float = 0.04
    short_trips_hot: PerChain = (0.0, 0.02, 0.1, 1.0)  # Shares of the travel for each box.
    # Dispatch rules, with paces as shares of the bound: for cranes, fleet or ARMGs as the bottleneck, and in between.
    paces: tuple[tuple[float, float, bool], ...] = (
        *((1.0, 0.1, False), (0.0, 0.0, False), (0.0, 0.0, True)),
        *((0.1, 0.1, True), (1.0, 1.0, False), (1.0, 0.3, True)),
    )
    hastes: tuple[float, ...] = (0.75, 0.5, 0.25, 0.0)  # Tried where full haste may cost the last ship time.
    # Cranes that travel are not meant to end together, so their paces count for less.
    paces_with_a_gantry: tuple[tuple[float, float, bool], ...] = (
        *((0.0, 0.0, False), (0.0, 0.0, True), (0.0, 0.01, False)),
        *((0.1, 0.1, True), (0.1, 0.0, False)),
    )
    dispatch_choices: tuple[AgvChoice, ...] = (AgvChoice(2.0, True, True), AgvChoice(0.5, True, True), AgvChoice(0.5))
    # Each rule for choosing AGVs shuts out other schedules. The first gives the shortest trips.
    small_choices: tuple[AgvChoice, ...] = (AgvChoice(2.0, True), AgvChoice(0.5, True), AgvChoice(0.5), AgvChoice())

    # Three orders.
    call_evaluations_per_pair: int = 40
    call_hot: PerChain = (0.3, 0.1, 0.05, 0.02)
    call_reheat: float = 3.0  # For the whole plan, where most changes must go together with another.
    call_split_share: float = 0.25
    call_standing_price: float = 0.4  # Without it, a crane with time to spare may wait an hour for a neighbour.
    call_ends_weight: float = 0.5  # The makespan alone is flat, so the mean of the cranes' ends counts as well.
    call_port_weight: float = 0.5
    call_travel_weight: float = 0.05
    lifts_dispatched_on_a_ship: int = 8_000_000  # Its hatches are in a good order already.
    poor_split: float = 1.015  # A change that makes the cranes alone longer by this factor is not worth dispatching.
    haul_weights: tuple[float, ...] = (0.0, 3.0, 10.0, 30.0, 100.0)
    most_weights_tried: int = 120
    longer_in_traffic: float = 1.4
    traffic_weight: float = 0.5
    slack_price: float = 0.004  # On a large call, a plan with more slack for traffic may be longer by this share.
    # The order within hatches. Temperatures and the backlog are shares of a crane's mean cycle.
    pacing_trials_per_pair: int = 30
    pacing_hot: float = 0.15
    pacing_cold: float = 0.01
    backlog_per_agv: float = 0.6
    backlog_weight: float = 0.03  # A backlog that holds no crane up still leaves less slack.


DEFAULTS = Parameters()
