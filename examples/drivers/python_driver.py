"""A fail-closed client in Python's standard library, and a driver around it.

    pdpkit verify client --strict -- python3 python_driver.py

To test your own SDK, keep `main` and build your client in place of `Client`.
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


class Client:
    def __init__(self, base_url: str, token: str, timeout: float) -> None:
        self.base_url = base_url
        self.token = token
        self.timeout = timeout

    def can(self, query: dict) -> bool:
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
            answer = post(f"{self.base_url}/decisions/check", self.token, body, self.timeout)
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
    # One client for each baseUrl, as an app would keep, so that its cache and its breaker are tested.
    clients = {}
    printing = threading.Lock()

    def answer(client: Client, line: dict) -> None:
        try:
            reply = {"granted": client.can(line["query"])}
        except Exception as error:
            reply = {"error": repr(error)}
        with printing:
            print(json.dumps({"id": line["id"], **reply}), flush=True)

    # As bytes, since the lines are UTF-8 whatever the locale says.
    for text in sys.stdin.buffer:
        line = json.loads(text)
        url = line["baseUrl"]
        if url not in clients:
            clients[url] = Client(url, line["token"], line["timeoutMs"] / 1000)
        # A thread for each line, so the kit can put two queries in flight at once.
        threading.Thread(target=answer, args=(clients[url], line)).start()


if __name__ == "__main__":
    main()
