"""What release 0.3.0 read rightly stays right, and nothing else becomes a misread."""

import pytest
from corpus import outcomes
from places import STORED

pytestmark = pytest.mark.slow

RECORD = STORED / "corpus-0.3.0.tsv"
# By the letter of 0.3.0: R is right, x refused, W wrong, and a dash cannot be written.
ALLOWED = {"R": "R", "x": "Rx", "W": "RxW", "-": "-"}


@pytest.mark.parametrize("kind", ["graphs", "numbers"])
def test_no_reading_is_worse_than_that_of_the_release(tmp_path, kind):
    recorded = dict(line.split("\t")[::-1] for line in RECORD.read_text("utf-8").splitlines())
    worse = {
        name: (recorded[name], letters)
        for name, letters in outcomes(kind, tmp_path).items()
        if any(now not in ALLOWED[then] for then, now in zip(recorded[name], letters, strict=True))
    }
    assert not worse
