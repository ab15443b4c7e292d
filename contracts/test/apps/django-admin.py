"""Django's admin in one file, behind a check at an AuthZEN PDP.

Listens on PORT, and keeps its data in memory. The user is "ada", and her password is APP_PASSWORD.
Without PDP_URL it asks nobody. With FAILS_OPEN it takes a broken PDP for a grant.
"""
import json
import os
import secrets
import urllib.request
from wsgiref.simple_server import WSGIRequestHandler, WSGIServer
from socketserver import ThreadingMixIn

import django
from django.conf import settings
from django.http import HttpResponseForbidden


def is_granted(request):
    query = {
        "subject": {"type": "user", "id": request.user.username},
        "action": {"name": "admin." + request.method.lower()},
        "resource": {"type": "site", "id": "admin"},
    }
    call = urllib.request.Request(
        os.environ["PDP_URL"] + "/access/v1/evaluation",
        json.dumps(query).encode(),
        {"Content-Type": "application/json"},
    )
    try:
        with urllib.request.urlopen(call, timeout=1) as answer:
            return answer.status == 200 and json.load(answer)["decision"] is True
    except Exception:
        return "FAILS_OPEN" in os.environ


def guard(get_response):
    def middleware(request):
        is_guarded = "PDP_URL" in os.environ and request.user.is_authenticated
        if is_guarded and not is_granted(request):
            return HttpResponseForbidden()
        return get_response(request)

    return middleware


PARTS = ["admin", "auth", "contenttypes", "sessions", "messages", "staticfiles"]
settings.configure(
    SECRET_KEY=secrets.token_hex(),
    ALLOWED_HOSTS=["127.0.0.1"],
    ROOT_URLCONF=__name__,
    STATIC_URL="/static/",
    INSTALLED_APPS=["django.contrib." + part for part in PARTS],
    DATABASES={
        "default": {
            "ENGINE": "django.db.backends.sqlite3",
            "NAME": "file:admin?mode=memory&cache=shared",
        }
    },
    PASSWORD_HASHERS=["django.contrib.auth.hashers.MD5PasswordHasher"],
    MIDDLEWARE=[
        "django.contrib.sessions.middleware.SessionMiddleware",
        "django.middleware.csrf.CsrfViewMiddleware",
        "django.contrib.auth.middleware.AuthenticationMiddleware",
        "django.contrib.messages.middleware.MessageMiddleware",
        __name__ + ".guard",
    ],
    TEMPLATES=[
        {
            "BACKEND": "django.template.backends.django.DjangoTemplates",
            "APP_DIRS": True,
            "OPTIONS": {
                "context_processors": [
                    "django.template.context_processors.request",
                    "django.contrib.auth.context_processors.auth",
                    "django.contrib.messages.context_processors.messages",
                ]
            },
        }
    ],
)
django.setup()

# These can be imported only once Django is set up.
from django.contrib import admin
from django.contrib.auth.models import User
from django.contrib.staticfiles.handlers import StaticFilesHandler
from django.core.management import call_command
from django.core.wsgi import get_wsgi_application
from django.urls import path

urlpatterns = [path("admin/", admin.site.urls)]
call_command("migrate", verbosity=0)
User.objects.create_superuser("ada", password=os.environ["APP_PASSWORD"])


class Server(ThreadingMixIn, WSGIServer):
    daemon_threads = True


class QuietHandler(WSGIRequestHandler):
    def log_message(self, *_):
        pass


server = Server(("127.0.0.1", int(os.environ["PORT"])), QuietHandler)
server.set_app(StaticFilesHandler(get_wsgi_application()))
print(server.server_port, flush=True)
server.serve_forever()
