"""Records an attempt in the catalog as it goes, and notifies of what a person should know.

A record that cannot be written, or a notification that cannot be sent, never fails a run.
"""

import datetime as dt
from collections.abc import Callable

from stormcrest.catalog.attempts import (
    Attempt,
    EventKind,
    Outcome,
    latest_attempts,
    timestamp,
    unrecorded_kills,
    write_attempt,
)
from stormcrest.catalog.layout import digest, is_catalog, slug
from stormcrest.flows import notify
from stormcrest.flows.failures import explained
from stormcrest.flows.secrets import scrub
from stormcrest.flows.study import Contact, find_contact

_MOST_LINES = 100  # of messages, and of events of one kind
_LONGEST_LINE = 2000
# Attempts that follow one another more closely, as when a service is restarted, tell a thing once.
_REPEAT_AFTER = dt.timedelta(hours=12)

# The outcomes and events that are notified, each with its words in the subject.
_ALERTS = {
    "failed": "failed",
    "killed": "was killed",
    "stale": "has stale data",
    "crest_moved": "has a design crest that moved",
    "not_compared": "has crests that could not be compared",
    "not_pruned": "could not be pruned",
}


class Recorder:
    """The record of an attempt, by default one that starts now. `show` prints or logs a line."""

    def __init__(
        self, contact: Contact, show: Callable[[str], None], attempt: Attempt | None = None
    ) -> None:
        self.attempt = attempt or Attempt(contact.name, started=timestamp())
        self._contact = contact
        self._show = show

    def say(self, message: str) -> None:
        """Show a message, and keep it with the attempt."""
        self._show(message)
        messages = self.attempt.messages
        if len(messages) < _MOST_LINES:
            messages.append(self._storable(message))
        elif len(messages) == _MOST_LINES:
            messages.append("The later messages are only in the log.")

    def note(self, kind: EventKind, message: str) -> None:
        """Show an event, and record it at once."""
        self._show(message)
        if sum(event["kind"] == kind for event in self.attempt.events) < _MOST_LINES:
            self.attempt.events.append({"kind": kind, "message": self._storable(message)})
            self.save()

    def end(self, outcome: Outcome, cause: str | None = None) -> None:
        """Notify, if there is reason to, and then record how the attempt ended."""
        self.attempt.cause = cause and self._storable(cause)
        alerts = [(each["kind"], each["message"]) for each in self.attempt.events]
        try:
            self.alert([(outcome, self.attempt.cause or ""), *alerts])
        finally:
            self.attempt.outcome = outcome
            self.attempt.ended = None if outcome == "killed" else timestamp()
            self.save()

    def end_by(self, error: BaseException) -> None:
        """End an attempt that failed or was interrupted."""
        if isinstance(error, Exception):
            self.end("failed", str(explained(error, self._contact.secrets)))
        else:
            self.end("stopped", "It was stopped. Finished work is kept.")

    def alert(self, findings: list[tuple[str, str]]) -> None:
        """Send one notification of those findings, each a kind and a message, that call for it."""
        alerts = [(kind, message) for kind, message in findings if kind in _ALERTS]
        if not alerts or not self._contact.notify:
            return
        contact, attempt = self._contact, self.attempt
        attempt.notice = digest(contact.notify, alerts)
        if self._repeats_last_notice():
            return
        what = " and ".join(dict.fromkeys(_ALERTS[kind] for kind, _ in alerts))
        lines = [message for _, message in alerts]
        lines.append(f"The attempt started at {attempt.started}, in {contact.root}.")
        subject, body = f"stormcrest: {contact.name} {what}", "\n".join(lines)
        for number, target in enumerate(contact.notify):
            if fault := notify.send(target, subject, body):
                attempt.notice = None
                message = f"notify[{number}] was not notified. {fault}"
                self.note("not_notified", self._storable(message))

    def _repeats_last_notice(self) -> bool:
        """Whether the attempt before this one had the same to tell, a short while ago."""
        attempts = latest_attempts(self._contact.root, slug(self._contact.name))
        try:
            last = next(each for each in attempts if each.attempt != self.attempt.attempt)
        except Exception:  # there is none, or the catalog cannot be read
            return False
        recently = timestamp(dt.datetime.now(dt.UTC) - _REPEAT_AFTER)
        return last.notice == self.attempt.notice and (last.ended or "") > recently

    def save(self) -> None:
        """Write the record as it stands."""
        try:
            if is_catalog(self._contact.root):
                write_attempt(self._contact.root, self.attempt)
        except Exception as error:
            failure = explained(error, self._contact.secrets)
            self._show(f"The attempt could not be recorded. {failure}")

    def _storable(self, text: str) -> str:
        """A text without credentials or undecodable bytes, and of a bounded length."""
        text = scrub(text, self._contact.secrets).encode(errors="backslashreplace").decode()
        return text if len(text) <= _LONGEST_LINE else f"{text[:_LONGEST_LINE]}…"


def report_kills(contact: Contact, show: Callable[[str], None]) -> int:
    """Record and notify of the study's killed attempts, each only once. Return how many."""
    kills = list(unrecorded_kills(contact.root, slug(contact.name)))
    for attempt in kills:
        show(f"The attempt of {attempt.started} was killed. {attempt.cause}")
        Recorder(contact, show, attempt).end("killed", attempt.cause)
    return len(kills)


def report_refusal(
    path: str, catalog: str | None, error: Exception, show: Callable[[str], None]
) -> None:
    """Record and notify of a failure to start the study in a file, if it has been run before."""
    if contact := find_contact(path, catalog):
        Recorder(contact, show).end_by(error)
