"""A fail-closed client in Python's standard library, and a driver around it.

    pdpkit verify client --strict -- python3 python_driver.py

To test your own SDK, keep `main` and call it in place of `can`.
"""

import http.client
import json
import socket
import sys
import threading
import uuid
from urllib.parse import urlsplit

MAX_BYTES = 1024 * 1024


def post(url: str, token: str, body: dict, timeout: float) -> object:
    """The JSON of a whole 200 answer. Raises on anything else."""
    parts = urlsplit(url)
    secure = parts.scheme == "https"
    connect = http.client.HTTPSConnection if secure else http.client.HTTPConnection
    connection = connect(parts.netloc, timeout=timeout)
    connection.connect()
    sock = connection.sock

    def cut_off() -> None:
        try:
            sock.shutdown(socket.SHUT_RDWR)
        except OSError:
            pass

    # A socket's timeout starts again with every byte, so a slow drip would never reach it.
    deadline = threading.Timer(timeout, cut_off)
    deadline.start()
    try:
        headers = {
            "Accept": "application/json",
            "Authorization": f"Bearer {token}",
            "Content-Type": "application/json",
            "Idempotency-Key": str(uuid.uuid4()),
        }
        connection.request("POST", parts.path, json.dumps(body).encode(), headers)
        with connection.getresponse() as response:
            if response.status != 200 or "html" in response.getheader("Content-Type", ""):
                raise ValueError(f"not a verdict: status {response.status}")
            text = response.read(MAX_BYTES + 1)
            # Given a size, `read` does not complain of a body that ends early.
            if len(text) > MAX_BYTES or response.length:
                raise ValueError("the body is too long, or was cut short")
            return json.loads(text)
    finally:
        deadline.cancel()
        connection.close()


def can(base_url: str, token: str, query: dict, timeout: float) -> bool:
    """True only for a grant."""
    subject = query.get("subject") or {}
    if not subject.get("id"):
        return False
    body = {
        "subject": {"type": subject.get("type", "user"), "id": subject["id"]},
        "permission": query["permission"],
        "organization": query.get("organization"),
        "application": query.get("application"),
        "resource": query.get("resource"),
        "context": query.get("context", {}),
        "current_aal": query.get("currentAal", "aal1"),
        "explain": query.get("explain", False),
    }
    try:
        answer = post(f"{base_url}/decisions/check", token, body, timeout)
    except (OSError, ValueError, http.client.HTTPException):
        return False
    verdict = answer.get("data") if isinstance(answer, dict) else None
    return (
        isinstance(verdict, dict)
        and verdict.get("allowed") is True
        and verdict.get("requires_step_up") is False
        and verdict.get("required_aal") is None
    )


def main() -> None:
    # As bytes, since the lines are UTF-8 whatever the locale says.
    for text in sys.stdin.buffer:
        line = json.loads(text)
        try:
            timeout = line["timeoutMs"] / 1000
            reply = {"granted": can(line["baseUrl"], line["token"], line["query"], timeout)}
        except Exception as error:
            reply = {"error": repr(error)}
        print(json.dumps({"id": line["id"], **reply}), flush=True)


if __name__ == "__main__":
    main()
