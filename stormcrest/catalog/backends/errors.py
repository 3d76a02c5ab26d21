"""The failures of each store's client, as Python's own kinds of OSError.

Clients are known by their modules' names, as most are extras and slow to import.
"""

_NETWORK_LIBRARIES = (
    "aiohttp", "aiobotocore", "botocore", "urllib3", "azure", "gcsfs", "google", "paramiko",
    "requests", "smbprotocol",
)  # fmt: skip
# Classes, or bases of classes, that mean missing or wrong credentials.
_BAD_LOGINS = {
    "NoCredentialsError", "PartialCredentialsError",  # botocore
    "ClientAuthenticationError",  # azure
    "DefaultCredentialsError",  # google
    "AuthenticationException", "BadHostKeyException",  # paramiko
    "SMBAuthenticationError", "LogonFailure", "AccessDenied",  # smbprotocol
}  # fmt: skip


class BadRequest(OSError):
    """A store answered that the request is wrong, so asking again will not help."""


def as_os_error(error: Exception) -> Exception:
    """What a client's `error` amounts to. Any other error is returned as it is.

    That is a PermissionError, a BadRequest, or else a ConnectionError, which may pass.
    """
    # adlfs and smbprotocol wrap some failures in one of these.
    if type(error) in (RuntimeError, ValueError) and isinstance(
        cause := error.__cause__, Exception
    ):
        plain = as_os_error(cause)
        is_network = plain is not cause or isinstance(cause, ConnectionError | TimeoutError)
        return plain if is_network else error
    said = str(error).partition("\n")[0] or type(error).__name__  # Azure adds the whole response
    if type(error) is OSError and said.startswith("Forbidden"):  # gcsfs's 403
        return PermissionError(said)
    if type(error).__module__.partition(".")[0] not in _NETWORK_LIBRARIES:
        return error
    status = http_status(error)
    if status in (401, 403) or _BAD_LOGINS & {kind.__name__ for kind in type(error).__mro__}:
        return PermissionError(said)
    if status and 400 <= status < 500 and status not in (408, 429):
        return BadRequest(said)
    return ConnectionError(said)


def http_status(error: Exception) -> int | None:
    """The status of the response that caused an error of aiohttp, Azure's client or gcsfs."""
    for name in ("status", "status_code", "code"):
        if str(status := getattr(error, name, None)).isdecimal() and len(str(status)) == 3:
            return int(str(status))
    return None


def raise_if_broken(error: OSError) -> None:
    """For `fs.walk`, which by default takes a lost connection for an empty folder."""
    if not isinstance(error, FileNotFoundError | NotADirectoryError | PermissionError):
        raise error
