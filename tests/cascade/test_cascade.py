from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from biocontrol.cascade import cache
from biocontrol.cascade.futures import sample_futures
from biocontrol.cascade.network import NEVER, Edges, PreyModel
from biocontrol.cascade.prey import sample_arrivals
from biocontrol.cascade.protection import Protection, Releases
from biocontrol.cascade.upstream import live_edges
from biocontrol.progress import silent
from tests import reference
from tests.reference import PREDATOR, exact_chances, replayed_value, some_weights, tiny_networks


def everywhere(futures):
    return [(patch, step) for step in range(futures.first_step, futures.steps) for patch in range(futures.size)]


def present(states):
    return [(patch, 0) for patch, state in enumerate(states) if state == PREDATOR]


def lattice(side=12, steps=14):
    pairs = [
        (a, b)
        for a in range(side**2)
        for b in range(side**2)
        if 0 < abs(complex(*divmod(a, side)) - complex(*divmod(b, side))) < 2.1
    ]
    return reference.network([1] + [0] * (side**2 - 1), [(a, b, 0.3, 0.08) for a, b in pairs], steps, takes_hold=0.8)


def test_a_certain_chain_follows_the_rules_to_the_step():
    futures = sample_futures(reference.network([1, 0, 0], [(0, 1, 1, 1), (1, 2, 1, 1)], 5), 3, 0)
    assert futures.by_sample(futures.arrival).tolist() == [[0, 1, 2]] * 3
    candidates = [(0, 0), (1, 0), (1, 1), (2, 4)]
    # From (0, 0) the predator trails the prey by a step: 5 + 3 + 2. Patch 1 has no prey at step 0, so that is lost.
    assert Protection(futures, Releases.of(candidates)).singles().tolist() == [10, 0, 4 + 2, 1]


@settings(max_examples=25)
@given(tiny_networks(4, 5), st.sampled_from([1.0, 0.4]), st.data())
def test_chances_match_the_exact_markov_chain(drawn, takes_hold, data):
    states, edges, steps = drawn
    if takes_hold < 1:
        states = [min(state, 1) for state in states]
    samples = 6000
    futures = sample_futures(reference.network(states, edges, steps, takes_hold), samples, 1)
    plan = data.draw(st.lists(st.sampled_from(everywhere(futures)), max_size=3, unique=True))
    depths = (
        Protection(futures, Releases.of(plan), earlier=Releases.of(present(states))).select(range(len(plan))).depths()
    )
    exact = exact_chances(states, edges, steps, plan, takes_hold)
    step = np.arange(steps)[:, None, None]
    for found, expected in (
        ((futures.by_sample(futures.arrival) <= step).mean(axis=1), 1 - exact[:, :, 0]),
        ((depths >= steps - step).mean(axis=1), exact[:, :, 2]),
    ):
        assert (abs(found - expected) <= 5 * np.sqrt((expected * (1 - expected)).clip(0) / samples) + 5e-4).all()


@settings(max_examples=120)
@given(tiny_networks(), st.sampled_from([1, 63, 70, 257]), st.data())
def test_every_way_of_scoring_equals_the_plain_replay(drawn, samples, data):
    states, edges, steps = drawn
    futures = sample_futures(reference.network(states, edges, steps), samples, 2)
    candidates, earlier = everywhere(futures), present(states)
    plan = np.array(data.draw(st.lists(st.integers(0, len(candidates) - 1), min_size=1, max_size=4, unique=True)))
    asked = data.draw(some_weights(steps, len(states)))
    objective = Protection(futures, Releases.of(candidates), asked, Releases.of(earlier))
    weights, asked = objective.credit.weights, np.broadcast_to(asked, (steps, len(states)))
    assert (abs((weights - asked)[::-1].cumsum(axis=0)) <= asked.sum(axis=0) / 509.9 + 1e-9).all()
    expected = replayed_value(futures, [candidates[item] for item in plan], weights, earlier)
    for stored in (plan[:0], plan[::2], plan):
        objective.focus(stored)
        assert objective.values([plan, plan]).tolist() == [expected, expected]
        assert objective.select(plan).value == expected
        rest = objective.select(plan[1:])
        assert rest.value + rest.gains(plan[:1])[0] == pytest.approx(expected, rel=1e-14)
    assert objective.singles()[plan[0]] == replayed_value(futures, [candidates[plan[0]]], weights, earlier)


@pytest.mark.parametrize("power", [None, 3, 9])
def test_a_lattice_equals_the_plain_replay(power):
    futures = sample_futures(replace(lattice(), first_step=4), 40, 3)
    candidates = everywhere(futures)
    uneven = power and 5 * np.random.default_rng(1).random((futures.steps, futures.size)) ** power
    objective = Protection(futures, Releases.of(candidates), uneven)
    plan = np.random.default_rng(0).choice(len(candidates) // 2, 12, replace=False)
    weights = objective.credit.weights if power else np.ones(futures.size)
    assert objective.values([plan])[0] == replayed_value(futures, [candidates[item] for item in plan], weights) > 25
    cover, items = objective.select(plan), np.arange(objective.size)
    assert cover.gains(items).tolist() == cover.swept_gains(items).tolist()
    assert objective.singles()[plan].tolist() == [replayed_value(futures, [candidates[item]], weights) for item in plan]
    assert objective.singles().tolist() == objective.select().gains(np.arange(objective.size)).tolist()


@given(tiny_networks(), st.data())
def test_protection_is_monotone_and_submodular(drawn, data):
    futures = sample_futures(reference.network(*drawn, takes_hold=0.6), 100, 4)
    weights = data.draw(some_weights(futures.steps, futures.size)) / 7
    objective = Protection(futures, Releases.of(everywhere(futures)), weights)
    items = np.arange(objective.size)
    small, extra = (data.draw(st.lists(st.sampled_from(items), max_size=4)) for _ in range(2))
    fewer, more = objective.select(small), objective.select(small + extra)
    assert fewer.value <= more.value
    assert (fewer.gains(items) >= more.gains(items)).all()
    assert (more.gains(items) >= 0).all()


@given(tiny_networks(), st.data())
def test_overlaps_and_the_gains_of_unrelated_covers_equal_plain_sweeps(drawn, data):
    futures = sample_futures(reference.network(*drawn, takes_hold=0.6), 70, 4)
    weights = data.draw(some_weights(futures.steps, futures.size))
    objective = Protection(futures, Releases.of(everywhere(futures)), weights, Releases.of(present(drawn[0])))
    items = np.arange(objective.size)
    for _ in range(4):  # Each cover is rated from the last, with which it shares only some cells.
        plan = data.draw(st.lists(st.sampled_from(items), min_size=1, max_size=4, unique=True))
        cover = objective.select(plan)
        if live_edges(futures):
            assert (objective.all_gains(cover.arrays[0], silent) / 70).tolist() == cover.swept_gains(items).tolist()
    held, both = objective.overlaps(np.array(plan))
    alone = objective.singles()[held]
    together = [[objective.values([np.array([one, other])])[0] for other in held] for one in held]
    assert held.tolist() == plan
    assert both == pytest.approx(np.add.outer(alone, alone) - together)


@given(tiny_networks(), st.data())
def test_saturated_cells_are_those_covered_to_a_total_of_one(drawn, data):
    futures = sample_futures(reference.network(*drawn), 30, 5)
    weights = data.draw(some_weights(futures.steps, futures.size))
    objective = Protection(futures, Releases.of(everywhere(futures)), weights)
    share = st.sampled_from([0, 0, 0.25, 0.5, 1])
    fractions = np.array(data.draw(st.lists(share, min_size=objective.size, max_size=objective.size)))
    plain = Protection(futures, objective.candidates)
    levels = np.arange(1, futures.steps + 1)
    alone = np.array([plain.select([item]).depths() for item in range(objective.size)])[..., None] >= levels
    expected, worth = np.einsum("i,ispl->spl", fractions, alone) >= 1, objective.credit.weights[::-1].T
    cover = objective.saturated(fractions)
    assert (plain.saturated(fractions).depths() == expected.sum(axis=-1)).all()
    assert cover.value == (expected * worth).sum() / 30
    outside = ((alone & ~expected) * worth).sum(axis=(1, 2, 3)) / 30
    assert cover.swept_gains(np.arange(objective.size)).tolist() == outside.tolist()
    assert cover.gains(np.arange(objective.size)).tolist() == outside.tolist()


def test_winters_evidence_and_jumps_have_their_exact_chances():
    model = PreyModel(
        Edges(np.array([0, 0]), np.array([1, 1]), np.array([0.4, 0.7])),
        introduced=np.array([[1, 0, 0, 0], [0, 0.2, 0.3, 0]]),
        conditions=np.array([[9, 9, 9, 9], [1, 0.5, 0, 1], [1, 2, 0, 0.5]]),
        condition_rows=np.array([[1, 3]]),
        jump=np.array([0, 0, 0, 0.4]),
    )
    expected = [1, ((1 - 0.8 * 0.8 * 0.65) + 1) / 2, 0.3, (0.4 + 0.2) / 2]
    assert (sample_arrivals(model, 40_000, 0) != NEVER).mean(axis=0) == pytest.approx(expected, abs=0.01)


def test_one_seed_gives_one_result_on_any_number_of_threads(monkeypatch, tmp_path):
    results = []
    for threads in "1", "2", "5":
        monkeypatch.setenv("BIOCONTROL_THREADS", threads)
        monkeypatch.setenv("BIOCONTROL_CACHE", str(tmp_path / threads))
        cache.memory.clear()
        futures = sample_futures(lattice(), 300, 7)
        objective = Protection(futures, Releases.of(everywhere(futures)), np.linspace(0.1, 1, futures.size))
        results.append((futures.edge_mask.tobytes(), objective.select([0, 500]).gains(np.arange(900)).tolist()))
    assert results[0] == results[1] == results[2]


def test_seeds_and_fresh_samples_differ_and_fewer_samples_are_a_prefix():
    prey = lattice().prey
    base = sample_arrivals(prey, 50, 0)
    assert (sample_arrivals(prey, 20, 0) == base[:20]).all()
    assert (sample_arrivals(prey, 50, 1) != base).any()
    assert (sample_arrivals(prey, 50, 0, fresh=True) != base).any()


def test_a_later_first_step_changes_no_value():
    plan = Releases.of([(14, 6), (40, 8)])
    early, late = (sample_futures(replace(lattice(), first_step=first), 100, 0) for first in (0, 6))
    assert Protection(early, plan).select([0, 1]).value == Protection(late, plan).select([0, 1]).value > 0


def test_visitors_at_once_get_what_they_would_alone():
    def visit(seed):
        futures = sample_futures(lattice(), 64, seed % 3)
        return Protection(futures, Releases.of(everywhere(futures))).select([seed]).gains(np.arange(600)).tolist()

    with ThreadPoolExecutor(9) as pool:
        together = list(pool.map(visit, range(9)))
    assert together == [visit(seed) for seed in range(9)]


@pytest.mark.parametrize("chance", [0.0, 0.03, 0.59, 1.0])
def test_with_even_luck_each_release_holds_in_its_share_of_the_futures_and_apart_from_the_others(chance):
    plain = reference.network([1] * 60, [(0, 1, 0, 0)], 2, takes_hold=chance)
    network = replace(plain, predator=replace(plain.predator, even_luck=True))
    releases = Releases.of([(patch, 1) for patch in range(60)])
    held = Protection(sample_futures(network, 256, 0), releases).select(np.arange(60)).depths() > 0
    assert np.abs(held.sum(axis=0) - 256 * chance).max() < 1
    assert (held[:, 1:] & held[:, :-1]).mean() == pytest.approx(chance**2, abs=0.01)
