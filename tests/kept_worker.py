"""One worker for many runs in this process, since starting it takes longer than most of them."""

import os
import sys
from contextlib import contextmanager
from unittest.mock import patch

from simpy_rwa.questions.session import Session


def _inherited():
    return os.environ | {"PYTEST_CURRENT_TEST": ""}, list(sys.path)


@contextmanager
def keeping_a_worker():
    """Runs with one job hand their worker on.

    Others still start their own, and so does a run with a user's policy, which could leave traces.
    """
    enter, leave, kept = Session.__enter__, Session.__exit__, []

    def may_share(session):
        own = any(x.rules.user_rules for case in session.scenario.cases for x in case.algorithms)
        return session._local.size == 1 and not own

    def borrow(session):
        if kept and may_share(session):
            workers, inherited = kept.pop()
            if inherited == _inherited():
                session._local = workers
            else:
                workers.close()  # it would not see the change
        return enter(session)

    def hand_on(session, error, *more):
        # After an error it may still be busy.
        if not error and not kept and may_share(session):
            kept.append((session._local, _inherited()))
            session._local = type(session._local)(1)
        return leave(session, error, *more)

    with patch.multiple(Session, __enter__=borrow, __exit__=hand_on):
        yield
    for workers, _ in kept:
        workers.close()
