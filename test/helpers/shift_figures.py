"""Those figures of shift reports that must add up over spans that adjoin."""

from collections import Counter


def figures_of(report):
    figures = Counter(recorded=report.recorded)
    figures.update({f"visits {key}": count for key, count in vars(report.visits).items()})
    for key in ("requested", "done", "failed", "refused", "cancelled"):
        figures[f"tasks {key}"] = getattr(report.tasks, key)
    for robot in report.robots:
        counts = {key: getattr(robot, key) for key in ("visits", "tasks_done", "charges")}
        figures.update({f"{robot.name} {key}": n for key, n in (counts | robot.seconds).items()})
    for group in report.exceptions:
        if group.kind not in ("neglected", "waiting", "unanswered"):  # These tell whole waits.
            figures[f"seconds {group.kind}"] = sum(row.seconds for row in group.rows)
    return {key: value for key, value in figures.items() if value > 1e-6}


def added_up(reports):
    return dict(sum((Counter(figures_of(each)) for each in reports), Counter()))


def rows_of(report, kind):
    return next((group.rows for group in report.exceptions if group.kind == kind), [])
