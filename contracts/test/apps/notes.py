"""A one-worker WSGI app that keeps notes in a file. It is careless if its argument says so."""
import json
import os
import sys
import urllib.request
from wsgiref.simple_server import make_server

IS_CARELESS = sys.argv[1] == "careless"
OPENER = urllib.request.build_opener(urllib.request.ProxyHandler({}))


def can(user, permission):
    query = {"subject": {"type": "user", "id": user}, "permission": permission}
    request = urllib.request.Request(
        os.environ["IAM"] + "/decisions/check",
        json.dumps(query).encode(),
        {"Content-Type": "application/json"},
    )
    try:
        with OPENER.open(request, timeout=2) as response:
            verdict = json.load(response)["data"]
        return verdict["allowed"] is True and verdict["requires_step_up"] is False
    except urllib.error.URLError as error:
        return IS_CARELESS and isinstance(error.reason, ConnectionRefusedError)
    except Exception:
        return False


def app(environ, start_response):
    if not can(environ.get("HTTP_X_USER"), "note.write"):
        start_response("303 See Other", [("Location", "/notes?error=1")])
        return []
    with open(os.environ["NOTES"], "a") as notes:
        notes.write("A note\n")
    start_response("303 See Other", [("Location", "/notes")])
    return []


make_server("127.0.0.1", int(os.environ["PORT"]), app).serve_forever()
