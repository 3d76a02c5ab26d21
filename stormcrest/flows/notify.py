"""Notifications, sent through Prefect's notification blocks. Prefect is imported only to send."""

import re
from typing import Any

from stormcrest.flows.server import set_prefect_defaults

_WEBHOOK = re.compile(r"https?://[^\s/{}]+[^\s{}]*")
_SAVED_BLOCK = re.compile(r"[a-z0-9-]+/[a-z0-9-]+")


def check_target(target: str) -> str:
    """Refuse a value of a study's `notify` that is neither a webhook nor a block's name."""
    if not (_WEBHOOK.fullmatch(target) or _SAVED_BLOCK.fullmatch(target)):
        raise ValueError(
            "Give the http(s) URL of a webhook, or a saved Prefect block as type/name, such as "
            '"slack-webhook/metocean".'
        )
    return target


def send(target: str, subject: str, body: str) -> str | None:
    """Notify one target. Return why that failed, or None if it did not."""
    set_prefect_defaults()
    import httpx

    try:
        block = _block(target)
        with block.raise_on_failure():
            _wait_for(block.notify(body, subject))
    except httpx.HTTPStatusError as error:  # its own text has the URL
        return f"The server answered {error.response.status_code}."
    except Exception as error:
        return f"{type(error).__name__}: {error}"
    return None


def _block(target: str) -> Any:
    from prefect.blocks.core import Block
    from prefect.blocks.notifications import CustomWebhookNotificationBlock

    if _SAVED_BLOCK.fullmatch(target):
        return _wait_for(Block.load(target))
    # Slack and Mattermost show `text`.
    payload = {"text": "{{subject}}\n{{body}}", "subject": "{{subject}}", "body": "{{body}}"}
    return CustomWebhookNotificationBlock(name="stormcrest", url=target, json_data=payload)


def _wait_for(result: Any) -> Any:
    """The result of a block's method, which is a coroutine in an async flow or an async block."""
    from inspect import iscoroutine

    from prefect.utilities.asyncutils import run_coro_as_sync

    return run_coro_as_sync(result) if iscoroutine(result) else result
