import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from sample_files import SAMPLES

from gossip_coverage_core.traffic.intent import DrivingState, Intent
from gossip_coverage_core.traffic.polyline import gaps, resample

SAMPLE = bytes.fromhex((SAMPLES / "intent-v2.hex").read_text())


@pytest.mark.parametrize(("version", "margin", "docking"), [(1, 0.0, False), (2, 0.25, True)])
def test_the_frozen_samples_open(version, margin, docking):
    intent = Intent.decode(bytes.fromhex((SAMPLES / f"intent-v{version}.hex").read_text()))
    assert (intent.state, intent.rank) == (DrivingState.DRIVING, 2)
    assert (intent.margin, intent.docking) == (margin, docking)
    np.testing.assert_allclose(intent.path, [[1.5, -2.0], [1.5, -1.8], [1.5, -1.6]], atol=0.006)


def test_a_robot_of_a_newer_version_counts_as_parked():
    intent = Intent.decode(b"\x03" + SAMPLE[1:])
    assert (intent.state, len(intent.path)) == (DrivingState.PARKED, 0)


def test_a_long_path_far_from_the_origin_fits_in_a_beacon():
    path = np.array([[0.0, 0.0], [15.0, 0.0], [15.0, 12.0]]) + 5000
    data = Intent(DrivingState.WAITING, 255, path).encoded
    assert len(data) <= 512
    assert gaps(resample(path, 0.05), Intent.decode(data).path).max() < 0.15


@given(st.binary(max_size=64))
def test_any_bytes_give_a_finite_path(tail):
    assert np.isfinite(Intent.decode(b"\x02\x04" + tail).path).all()
