from contextlib import closing
from queue import SimpleQueue

from flows.jobs import Call, Jobs
from tests.flows.web.conftest import child_in_mid_plan, eventually


def test_a_killed_child_harms_nothing_and_the_next_job_records_it(planned):
    ends = SimpleQueue()

    def result_of(*calls):
        eventually(lambda: jobs.current is None)
        jobs.start(planned.folder, "job", calls, ends.put)
        return ends.get()

    with closing(Jobs()) as jobs:
        jobs.start(planned.folder, "job", [Call("plan")], ends.put)
        child_in_mid_plan(jobs, planned.folder).kill()
        assert ends.get().status == "crashed"
        refused = result_of(Call("approve", {"variant": "dream"}), Call("plan"))
        assert (refused.status, refused.method) == ("refused", "approve")
        assert "dream" in refused.said[0].worded("ru")
        assert result_of(Call("ingest"), Call("verify", {"run": 1})).status == "done"
    assert planned.statuses()[2:] == [("plan", "interrupted")]
