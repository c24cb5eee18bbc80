import pytest

from emissions_batch.core import markers

MARKERS = {name: marker for name, marker in vars(markers).items() if isinstance(marker, markers.Marker)}


@pytest.mark.parametrize("name", MARKERS)
def test_each_marker_takes_and_refuses_its_examples(name):
    marker = MARKERS[name]
    assert marker.takes
    assert marker.refuses
    assert [text for text in marker.takes + marker.refuses if marker.fits(text)] == marker.takes
