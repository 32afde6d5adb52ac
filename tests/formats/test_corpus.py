"""Each generated table is read rightly, or gets a question to which some answer is right."""

import pytest
from corpus import forms, outcome

pytestmark = pytest.mark.slow


@pytest.mark.parametrize("kind", ["graphs", "numbers"])
def test_right_or_a_question_whose_option_makes_it_right(tmp_path, kind):
    found = {name: {outcome(case, tmp_path) for case in cases} for name, cases in forms(kind)}
    assert not {name: seen for name, seen in found.items() if seen & {"wrong", "refused"}}
    assert set.union(*found.values()) >= {"right", "asked"}
