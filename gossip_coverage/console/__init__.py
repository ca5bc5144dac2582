"""`gossip-coverage console`: a page for the people who run a site, and an API for their software.

It is no centre: the fleet works without it. `server.py` starts it, and `app.py` lists its parts.

    link/       hears the fleet, and keeps the run logs
    watch/      the live picture, and problems
    tasks/      tasks, from when they are accepted until their result is known
    actions/    closures and commands, and who has confirmed them
    site/       edits, rehearses, saves and applies the scenario
    reports/    the shift report
    access/     tokens and limits
    store/      the database, with the events and the log of actions
    web/        the page
"""
