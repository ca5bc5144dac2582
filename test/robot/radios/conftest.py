import pytest


@pytest.fixture(params=["broker", "direct", "mesh"])
def rig(request, tmp_path):
    from radio_rig import radio_rig

    with radio_rig(tmp_path, request.param) as rig:
        yield rig
