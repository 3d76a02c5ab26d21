"""The optional libraries, by the extra in pyproject.toml that installs each."""

LIBRARIES = {
    "s3": "s3fs>=2026.9",
    "azure": "adlfs>=2026.8",
    "gcs": "gcsfs>=2026.4",
    "smb": "smbprotocol>=1.15",
    "sftp": "paramiko>=3.5",
    "grib": "eccodes>=2.43",
    "parquet": "pyarrow>=22",
    "tide": "utide>=0.4,<0.5",
    "shallow": "raschii>=2,<3",
}


def install_command(extra: str) -> str:
    """The command that adds an extra. It names the library, so it needs no wheel or checkout."""
    return f'pip install "{LIBRARIES[extra]}"'
