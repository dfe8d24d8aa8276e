"""Uploads a folder through the gate in one commit, with Python's standard library alone.

    python3 examples/upload.py FOLDER PROJECT COLLECTION

The server and the key come from SLUICE_URL and SLUICE_API_KEY. This is the protocol at its shortest: it takes
up to 10,000 files of up to 32 MiB, sends each as an object of its own, and leaves no junk out.
"""

import hashlib
import json
import os
import sys
import unicodedata
from pathlib import Path
from typing import Any
from urllib.error import HTTPError
from urllib.parse import quote
from urllib.request import Request, urlopen


def api(route: str, body: Any = None) -> Any:
    """A POST if there is a body, or else a GET."""
    headers = {"Authorization": f"Bearer {os.environ['SLUICE_API_KEY']}", "Content-Type": "application/json"}
    data = None if body is None else json.dumps(body).encode()
    try:
        with urlopen(Request(f"{os.environ['SLUICE_URL']}/api/{route}", data, headers)) as reply:
            return json.load(reply)
    except HTTPError as failure:
        sys.exit(json.load(failure)["error"])


def upload(folder: Path, project: str, collection: str) -> dict:
    paths = [file.relative_to(folder).as_posix() for file in folder.rglob("*") if file.is_file()]
    paths.sort(key=lambda path: unicodedata.normalize("NFC", path).encode())
    entries = [{"path": path, "size": (folder / path).stat().st_size} for path in paths]

    # The gate judges names and sizes before any file is read.
    route = f"projects/{quote(project, safe='')}/collections/{quote(collection, safe='')}"
    status = api(f"{route}/uploads", {"manifest": {"entries": entries, "last": True}})
    session = f"uploads/{status['id']}"
    while status["state"] == "checking":
        status = api(session)
    if status["state"] == "refused":
        sys.exit("\n".join(status["report"]["errors"]))

    hashes = [hashlib.sha256((folder / path).read_bytes()).hexdigest() for path in paths]
    claims = [{"index": index, "sha256": sha256} for index, sha256 in enumerate(hashes)]
    for index in api(f"{session}/claims", {"files": claims})["needed"]:
        data = (folder / paths[index]).read_bytes()
        stored = api(f"{session}/objects", {"kind": "single", "size": len(data), "sha256": hashes[index]})
        ticket = stored["ticket"]
        urlopen(Request(ticket["url"], data, ticket["headers"], method=ticket["method"])).close()
        api(f"{session}/objects/{stored['id']}/complete", {})

    while (result := api(f"{session}/commit", {}))["status"] == "pending":
        pass
    return result


if __name__ == "__main__":
    if len(sys.argv) != 4 or not Path(sys.argv[1]).is_dir():
        sys.exit(__doc__)
    outcome = upload(Path(sys.argv[1]), *sys.argv[2:])
    if outcome["status"] != "completed":
        sys.exit("\n".join(outcome["errors"]))
    print(f"Stored {outcome['files_uploaded']} files in version {outcome['version']}.")
