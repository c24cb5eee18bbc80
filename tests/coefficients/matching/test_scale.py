import pytest

from emissions_batch.coefficients.matching.scale import fit


@pytest.mark.parametrize(
    ("label", "inside", "outside"),
    [
        (
            "≥1500头/天",
            ["1500头/天", "2000头/日", ">=1500头/天", "2000", "0.2万头/天"],
            ["1499头/天", "2000头/年", "<1500头/天"],
        ),
        ("<1500头/天", ["800头/天", "＜1500头/天", "1500头/天以下"], ["1500头/天", "800吨/天"]),
        ("10～50万吨/年", ["30万吨/年", "300000吨/年", "10-50万吨/年", "30万吨"], ["30吨/年", "60万吨/年", "30"]),
        ("10万吨/年≤规模<50万吨/年", ["10万吨/年"], ["50万吨/年"]),
        ("5万吨/年及以上", ["5万吨/年"], ["4万吨/年"]),
    ],
)
def test_scale_classes(label, inside, outside):
    assert [text for text in inside + outside if fit(label, text)] == inside
