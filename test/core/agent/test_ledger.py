import numpy as np
from fleets import grid_graph
from hypothesis import given
from hypothesis import strategies as st

from gossip_coverage_core.agent.ownership.ledger import Ledger, Origin, Page, owners_in

N = 12


def ledger_of(entries):
    return Ledger(grid_graph(1, len(entries)), 0, Origin(entries))


def vertices(*ids):
    return np.array(ids, np.int32)


@st.composite
def pages(draw):
    ids = sorted(draw(st.sets(st.integers(0, N - 1))))
    entries = [draw(st.integers(0, 3)) << 31 | draw(st.integers(0, 2)) for _ in ids]
    return Page(vertices(*ids), np.array(entries, np.int64))


@given(st.lists(pages()))
def test_territories_and_digests_follow_every_merge(written):
    ledger = ledger_of(np.zeros(N, np.int32))
    for page in written:
        ledger.write(page)
        fresh = ledger_of(ledger.entries)
        for robot in range(3):
            owned = np.flatnonzero(owners_in(ledger.entries) == robot)
            assert np.array_equal(ledger.territory(robot), owned)
            assert ledger.territory_digest(robot) == fresh.territory_digest(robot)


@given(st.lists(pages()), pages())
def test_it_holds_the_highest_entries_and_tells_what_was_not_shown(written, shown):
    start = np.repeat([0, 1, 2], N // 3)
    ledger, highest = ledger_of(start), start.astype(np.int64)
    for page in [*written, shown]:
        ledger.write(page)
        highest[page.vertices] = np.maximum(highest[page.vertices], page.entries)
    assert np.array_equal(ledger.entries, highest)
    assert np.array_equal(ledger.learnt().vertices, np.flatnonzero(highest != start))
    wanted = np.convolve(owners_in(highest) < 2, [1, 1, 1], "same") > 0
    wanted[shown.vertices] = shown.entries != highest[shown.vertices]
    assert np.array_equal(ledger.lacked(1, shown).vertices, np.flatnonzero(wanted))


@given(pages())
def test_a_page_survives_its_bytes(page):
    copy = Page.from_bytes(page.to_bytes(), N)
    assert np.array_equal(copy.vertices, page.vertices)
    assert np.array_equal(copy.entries, page.entries)


def test_a_takeover_loses_to_a_trade_that_the_taker_missed():
    start = np.array([9, 1, 1, 2], np.int32)
    taker, trader = ledger_of(start), ledger_of(start)
    traded = trader.trade({1: vertices(1), 2: vertices(2, 3)})
    taker.take_over(9, vertices(1, 2))
    assert taker.territory(9).tolist() == [0, 1, 2]
    taker.write(traded)
    assert owners_in(taker.entries).tolist() == [9, 1, 2, 2]
