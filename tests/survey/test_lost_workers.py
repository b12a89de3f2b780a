"""A backend that keeps losing one orbit's worker."""

from concurrent.futures import Future
from contextlib import nullcontext

import pytest
from survey.surveys import SEEDS, SETTINGS, SYSTEM, assert_complete
from torusscope.core.survey.backends import Backend
from torusscope.core.survey.jobs import Finding
from torusscope.core.survey.layout import WORKERS_DIED
from torusscope.core.survey.plan import SurveyPlan
from torusscope.core.survey.run import run_plan


@pytest.mark.parametrize(("losses", "failed"), [(5, 0), (8, 1)])
def test_a_lost_orbit_is_retried_a_few_times_and_again_on_resuming(tmp_path, losses, failed):
    fates = [{"status": "failed", "message": WORKERS_DIED}] * losses

    def submit(job):
        is_lost = fates and job.start[0] == SEEDS[1, 0]
        future = Future()
        future.set_result(Finding(fates.pop() if is_lost else {"status": "chaotic", "message": ""}))
        return future

    def survey():
        plan, backend = SurveyPlan((SYSTEM,), SEEDS, SETTINGS, 1.0), Backend(submit, lambda: 1)
        return run_plan(plan, tmp_path, nullcontext(backend), lambda _: None, lambda: False)

    assert survey().counts.get("failed", 0) == failed
    assert survey().counts == {"chaotic": len(SEEDS)}
    assert_complete(tmp_path, len(SEEDS))
