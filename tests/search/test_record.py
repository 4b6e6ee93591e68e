"""A record cannot be changed, and the caches behind its questions can be freed."""

import pickle

import numpy as np
import pytest

import mvwidget as mv
from mvwidget.result import record_of
from mvwidget.search import analysis as analysis_module
from mvwidget.search.questions import Questions, analysis_of

PENGUINS = mv.examples.penguins()


def doubled(distances):
    """A psi of the user's own, which pickles by its name."""
    return 2 * distances


@pytest.fixture(scope="module")
def result():
    """It has gaps, a pruned batch of pairs and a target, so that every field of a batch is an array somewhere."""
    return mv.detect(PENGUINS, structure="direct", target="body_mass_g", missing="pairwise", max_order=2)


@pytest.mark.parametrize("pickled", [False, True])
def test_writing_into_a_batch_raises(result, pickled):
    repr(result)  # fills the cached properties, which must pickle too
    record = record_of(pickle.loads(pickle.dumps(result)) if pickled else result)
    for batch in (*record.batches, record.marginal):
        own = [batch.tuples, batch.adjusted, batch.significant, batch.is_finding, batch.n_samples, batch.found]
        for array in (*own, *batch.outcomes, *batch.effects, *batch.columns.values()):
            with pytest.raises(ValueError, match="read-only"):
                array[...] = 0
        with pytest.raises(TypeError):
            batch.columns["pvalue"] = None
    with pytest.raises(ValueError, match="read-only"):
        record.pairs.settled[...] = False


def test_the_collections_of_a_record_cannot_be_changed(result):
    record = record_of(result)
    for collection in (record.batches, record.found, record.names, record.psis, record.transforms, record.is_ordered):
        assert isinstance(collection, tuple)
    record.rounds[0].clear()
    assert record.rounds[0]


@pytest.mark.parametrize("method", ["to_frame", "tests", "strengths"])
def test_frames_can_be_edited_without_changing_the_result(result, method):
    frame = getattr(result, method)()
    before = frame.copy()
    for column in range(frame.shape[1]):
        frame.iat[0, column] = frame.iat[-1, column]
    assert not frame.equals(before)
    assert getattr(result, method)().equals(before)


def test_a_result_with_a_psi_of_its_own_pickles():
    result = mv.detect(mv.examples.coins(40, rng=0), psi=doubled)
    assert pickle.loads(pickle.dumps(result)).findings == result.findings


def test_questions_are_equal_when_they_share_an_analysis():
    first, second = (record_of(mv.detect(PENGUINS, max_order=2)).questions for _ in range(2))
    assert first == Questions(analysis_of(first))
    assert first != second


def test_a_search_does_not_work_out_the_advice():
    record = record_of(mv.detect(PENGUINS, max_order=2))
    assert "advice" not in vars(analysis_of(record.questions))


def test_clearing_frees_what_was_remembered_and_builds_nothing(monkeypatch):
    result = mv.detect(PENGUINS, given="year", max_order=2)
    questions = record_of(result).questions
    first = questions.remembered("mine", object)
    assert questions.remembered("mine", object) is first
    with monkeypatch.context() as patch:
        patch.setattr(analysis_module, "Members", None)
        patch.setattr(analysis_module, "Covariates", None)
        analysis_of(questions).clear()
    assert questions.remembered("mine", object) is not first
    assert result.alpha_path(low=result.alpha, high=result.alpha)[0].findings == result.findings


def test_a_finding_holds_if_it_would_be_found_with_alpha_shared_over_the_search():
    rng, n_chance = np.random.default_rng(0), 0
    for _ in range(12):
        x = rng.normal(size=(100, 6))
        x[:, 1] += 0.35 * x[:, 0]
        record = record_of(mv.detect(x, structure="full", alpha=0.2, max_order=3))
        shared = mv.detect(x, structure="full", scope="search", max_order=3)
        pairs = [test for test in record.found if test.batch is record.pairs]
        holding = [record.finding(test).variables for test in pairs if test.holds]
        assert holding == [finding.variables for finding in shared.findings if finding.order == 2]
        n_chance += len(pairs) - len(holding)
    assert n_chance > 0
