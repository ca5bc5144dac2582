"""`task add --until-done` and `task list --all`, where robots forget or are of release 0.2."""

from gossip_coverage.ros.robot_status import ResultsPage


def start(scripted, *answers, **shown):
    """Each request for a task gets the next answer, as what ada then shows."""
    answers = iter(answers)

    def answer(request):
        if "task" in request:
            scripted.robots["ada"].shown.update(next(answers, {}))
        elif "recall" in request:
            for robot in scripted.robots.values():
                robot.shown |= {"results": ResultsPage(of=request["recall"]), "reports": {}}

    scripted.on_request = answer
    scripted.start(file := scripted.file(), "ada", "bo", **shown)
    return lambda *words: scripted.run("task", "add", file, 1, 1, "--id", 7, *words)


def reports(status, reason=""):
    return {"reports": {"7": (status, reason)}}


def test_a_task_that_is_lost_is_sent_again_and_its_failure_is_exit_1(scripted):
    add = start(
        scripted, reports("accepted"), reports("failed", "no camera"), results=ResultsPage()
    )
    code, answer, _ = add("--until-done")
    assert (code, answer["id"], answer["status"], answer["reason"]) == (1, 7, "failed", "no camera")


def test_a_used_id_whose_result_is_forgotten_is_not_called_done(scripted):
    refusal = {"refusals": {"7": "the id 7 has been used: a new task needs its own"}}
    code, answer, _ = start(scripted, refusal, results=ResultsPage())()
    assert (code, answer["status"]) == (1, "unknown")


def test_old_robots_that_ignore_a_task_are_not_waited_for_without_end(scripted):
    code, answer, _ = start(scripted)("--until-done")
    assert (code, answer["status"]) == (1, "unknown")
    assert all(request == {"task": [1, 1], "id": 7} for request in scripted.requests)


def test_the_list_names_robots_that_remember_no_results(scripted):
    start(scripted)
    _, listed, text = scripted.run("task", "list", scripted.file(), "--all")
    assert listed["silent"] == ["ada", "bo"]
    assert "results may be missing from ada, bo" in text
