"""`aga`: the adaptive genetic algorithm. A chromosome is a plan, with rows for the order, the AGV and the crane."""

from typing import NamedTuple

import numpy as np

from layouts.base.kernels import lean_kernel
from optimiser.model.arrays import AGV, BOX, CRANE, FRONT, Plan, Records, TimeTables
from optimiser.model.instance import Floats, Ints
from optimiser.solvers.baselines.aga_settings import AgaSettings
from optimiser.solvers.baselines.encoding import evaluate_plan, mutate, random_plan, repair, start_plan
from optimiser.solvers.frame.chain import Chain, Rules, copy_lines
from optimiser.solvers.frame.random_numbers import Stream, below, uniform
from optimiser.solvers.frame.search import Search

RATE_STEP = 0.01
_UNKNOWN = -1.0  # The fitness of a chromosome that has changed since it was timed.
_MOST_GENES = 4_000_000  # In one population, to keep memory in bounds on a huge instance.

_CROSSED, _MUTATED, _COMPLETE = range(3)
_GENERATION = np.dtype([("phase", np.int64), ("mutation_rate", np.float64), ("spread", np.float64)])


class Population(NamedTuple):
    chromosomes: Plan  # [size, boxes, 3]
    fitness: Floats
    parents: Plan  # The generation before, with its fitness.
    parent_fitness: Floats
    selected: Ints
    elite: Ints  # Which of the parents.
    places: Ints  # [2, boxes], for `cross_orders`.
    generation: Records  # One record: how far this generation has come, so that a slice can end anywhere.
    crossover_rate: float
    mutation_cap: float


def search_aga(search: Search, settings: AgaSettings | None = None) -> None:
    chains = search.new_chains()
    populations = [new_population(search, chain, settings or AgaSettings()) for chain in chains]
    for _, evaluations in search.stage(np.inf):
        search.advance(evolve, chains, evaluations, populations)


def new_population(search: Search, chain: Chain, settings: AgaSettings) -> Population:
    boxes = len(chain.plan)
    size = min(int(settings.population), _MOST_GENES // boxes)
    chromosomes = np.zeros((size, boxes, 3), np.int32)
    start_plan(search, chain, chromosomes[0])
    for chromosome in chromosomes[1:]:
        random_plan(search.tables, search.rules, chain, chromosome)
    return Population(
        chromosomes=chromosomes,
        fitness=np.full(size, _UNKNOWN),
        parents=chromosomes.copy(),
        parent_fitness=np.zeros(size),
        selected=np.zeros(size, np.int64),
        elite=np.zeros(int(settings.elite * size // settings.population), np.int64),
        places=np.zeros((2, boxes), np.int64),
        generation=np.array([(_COMPLETE, settings.mutation_rate, 0.0)], _GENERATION),
        crossover_rate=float(settings.crossover_rate),
        mutation_cap=float(settings.mutation_cap),
    )


@lean_kernel
def sample_universally(fitness: Floats, offset: float, selected: Ints) -> None:
    """Stochastic universal sampling: evenly spaced pointers on the wheel, the first at `offset` (0 to 1) of a space."""
    total = 0.0
    for value in fitness:
        total += value
    member, reach = 0, fitness[0]
    for pointer in range(len(selected)):
        while reach <= (pointer + offset) * total / len(selected) and member < len(fitness) - 1:
            member += 1
            reach += fitness[member]
        selected[pointer] = member


@lean_kernel
def cross_orders(one: Plan, other: Plan, first: int, last: int, places: Ints) -> None:
    """Partially matched crossover: the two exchange their boxes from `first` up to `last`, and mend the rest."""
    for place in range(len(one)):
        places[0, one[place, BOX]] = places[1, other[place, BOX]] = place
    for place in range(len(one)):
        if not first <= place < last:
            # A box that also comes in with the new stretch gives way to the one that it is matched with.
            while first <= places[1, one[place, BOX]] < last:
                one[place, BOX] = one[places[1, one[place, BOX]], BOX]
            while first <= places[0, other[place, BOX]] < last:
                other[place, BOX] = other[places[0, other[place, BOX]], BOX]
    for place in range(first, last):
        one[place, BOX], other[place, BOX] = other[place, BOX], one[place, BOX]


@lean_kernel
def cross_machines(one: Plan, other: Plan, stream: Stream) -> None:
    """Uniform crossover: a coin for each column says whether the two exchange its AGV and its crane."""
    for place in range(len(one)):
        if uniform(stream) < 0.5:
            one[place, AGV], other[place, AGV] = other[place, AGV], one[place, AGV]
            one[place, CRANE], other[place, CRANE] = other[place, CRANE], one[place, CRANE]


@lean_kernel
def spread_of(fitness: Floats) -> float:
    """The standard deviation."""
    mean = squares = 0.0
    for value in fitness:
        mean += value / len(fitness)
    for value in fitness:
        squares += (value - mean) ** 2
    return np.sqrt(squares / len(fitness))


@lean_kernel
def adapted_rate(rate: float, spread_before: float, spread_after: float, cap: float) -> float:
    return min(rate + RATE_STEP, cap) if spread_after < spread_before else rate


@lean_kernel
def set_elite_aside(population: Population) -> None:
    """The population becomes the parents, and the fittest of them the elite."""
    fitness = population.fitness
    for member in range(len(fitness)):
        copy_lines(population.chromosomes[member], population.parents[member], FRONT, population.places.shape[1])
        population.parent_fitness[member] = fitness[member]
    for rank in range(len(population.elite)):
        fittest = 0
        for member in range(len(fitness)):
            fittest = member if fitness[member] > fitness[fittest] else fittest
        population.elite[rank], fitness[fittest] = fittest, _UNKNOWN


@lean_kernel
def _inherit(population: Population, parent: int, member: int) -> None:
    copy_lines(population.parents[parent], population.chromosomes[member], FRONT, population.places.shape[1])
    population.fitness[member] = population.parent_fitness[parent]


@lean_kernel
def reinsert_elite(population: Population) -> None:
    """The elite take the places of the least fit."""
    fitness, places = population.fitness, population.selected
    for rank in range(len(population.elite)):
        weakest = 0
        for member in range(len(fitness)):
            weakest = member if fitness[member] < fitness[weakest] else weakest
        places[rank], fitness[weakest] = weakest, np.inf
    for rank in range(len(population.elite)):
        _inherit(population, population.elite[rank], places[rank])


@lean_kernel
def _breed(tables: TimeTables, rules: Rules, chain: Chain, population: Population) -> None:
    stream, selected, chromosomes = chain.stream, population.selected, population.chromosomes
    sample_universally(population.fitness, uniform(stream), selected)
    set_elite_aside(population)
    # The sample comes in the population's order, which would pair each chromosome with a copy of itself.
    for member in range(len(selected) - 1, -1, -1):
        drawn = below(stream, member + 1)
        _inherit(population, selected[drawn], member)
        selected[drawn] = selected[member]
    for member in range(0, len(selected) - 1, 2):
        if uniform(stream) < population.crossover_rate:
            one, other = chromosomes[member], chromosomes[member + 1]
            cut, second_cut = below(stream, len(one)), below(stream, len(one))
            cross_orders(one, other, min(cut, second_cut), max(cut, second_cut) + 1, population.places)
            cross_machines(one, other, stream)
            # The rule for the mutation rate needs the fitness before mutation, and only a valid plan has one.
            repair(tables, rules, chain, one)
            repair(tables, rules, chain, other)
            population.fitness[member] = population.fitness[member + 1] = _UNKNOWN


@lean_kernel
def _next_phase(tables: TimeTables, rules: Rules, chain: Chain, population: Population) -> None:
    generation, fitness = population.generation[0], population.fitness
    if generation.phase == _COMPLETE:
        _breed(tables, rules, chain, population)
        generation.phase = _CROSSED
    elif generation.phase == _CROSSED:
        generation.spread = spread_of(fitness)
        for member in range(len(fitness)):
            if uniform(chain.stream) < generation.mutation_rate:
                mutate(tables, rules, chain.stream, population.chromosomes[member])
                repair(tables, rules, chain, population.chromosomes[member])
                fitness[member] = _UNKNOWN
        generation.phase = _MUTATED
    else:
        rate, cap = generation.mutation_rate, population.mutation_cap
        generation.mutation_rate = adapted_rate(rate, generation.spread, spread_of(fitness), cap)
        reinsert_elite(population)
        generation.phase = _COMPLETE


@lean_kernel
def evolve(tables: TimeTables, rules: Rules, chain: Chain, evaluations: int, population: Population) -> None:
    member = 0
    while evaluations > 0:
        if member == len(population.fitness):
            _next_phase(tables, rules, chain, population)
            member = 0
        if population.fitness[member] == _UNKNOWN:
            population.fitness[member] = 1 / max(evaluate_plan(tables, chain, population.chromosomes[member]), 1e-12)
            evaluations -= 1
        member += 1
