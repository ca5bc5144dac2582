"""Who relocates, and where to."""

import itertools
import math

from gossip_coverage_core.features.rebalancing.auction import Auction
from gossip_coverage_core.features.rebalancing.neighbourhood import Advice


def auctions(*advice):
    fleet = [Auction(robot, lambda _: True, lambda: None) for robot in range(len(advice))]
    for auction, each in zip(fleet, advice, strict=True):
        auction.bid(each)
    return gossip(fleet)


def gossip(fleet):
    """Along a line and back, so that most robots never meet."""
    links = list(itertools.pairwise(enumerate(fleet)))
    for (i, one), (j, other) in 2 * (links + links[::-1]):
        shown = other.section.lacked(i, None)
        one.section.merge(0.0, shown)
        other.section.merge(0.0, one.section.lacked(j, shown))
    return fleet


def anywhere(_):
    return True


WANT = Advice(loss=50.0, gain=10.0, vacancy=7)


def test_only_the_robot_that_is_missed_least_goes_and_it_keeps_the_turn():
    fleet = auctions(Advice(loss=4.0), Advice(loss=2.0), Advice(loss=30.0), WANT)
    assert [auction.take(anywhere) for auction in fleet] == [None, 7, None, None]
    assert [auction.take(anywhere) for auction in gossip(fleet)] == [None] * 4


def test_nobody_goes_where_the_gain_is_below_the_loss():
    assert auctions(Advice(loss=10.0), WANT)[0].take(anywhere) is None


def test_a_robot_that_cannot_go_passes_the_turn_on():
    fleet = auctions(Advice(loss=2.0), Advice(loss=4.0), WANT)
    assert fleet[0].take(lambda _: False) is None
    assert gossip(fleet)[1].take(anywhere) == 7


def test_the_turn_of_a_dead_robot_passes_on_once_any_robot_withdraws_its_bid():
    _, *living = auctions(Advice(loss=2.0), Advice(loss=4.0), WANT)
    living[1].withdraw(0)
    living[0].section.merge(0.0, living[1].section.lacked(1, living[0].section.lacked(2, None)))
    assert living[0].take(anywhere) == 7


def test_a_robot_that_has_lost_its_state_takes_its_old_bid_back():
    fleet = auctions(Advice(loss=2.0), WANT)
    fleet[0] = Auction(0, anywhere, lambda: None)
    assert gossip(fleet)[1].section.records[0].loss == math.inf


def test_a_frame_holds_six_bids_however_many_there_are():
    fleet = auctions(*(Advice(loss=9.0 + k, gain=1.0 + k, vacancy=k) for k in range(12)))
    for auction in fleet:
        assert [bid.robot for bid in auction.section.lacked(0, None).listed] == [
            0,
            1,
            2,
            9,
            10,
            11,
        ]
