import secrets
import signal
import subprocess
import sys
import threading
from typing import Any

from django.conf import settings
from django.contrib.auth.models import User
from django.core.management.base import CommandParser
from django.core.wsgi import get_wsgi_application
from django.db import connections
from waitress.server import create_server
from waitress.task import ThreadedTaskDispatcher

from office.management.base import WesmCommand
from office.monitoring.health_route import with_health_route
from wesm.core.atomic import atomic_write
from wesm.core.errors import WesmError
from wesm.core.limiter import document_limiter
from wesm.core.scratch import touch_scratch_folder
from wesm.jobs.workers import start_workers

HOST = "127.0.0.1"
THREADS = 8
MAX_REQUEST_BYTES = 4 * 2**30
PROXY_OPTIONS = {"url_scheme": "https", "trusted_proxy": HOST, "trusted_proxy_headers": {"x-forwarded-for"}}


class _GrowingThreadPool(ThreadedTaskDispatcher):
    """The server's threads, with one more for each request that is queued for heavy work.

    waitress documents only a pool of fixed size, which would keep a database connection for every place in that queue.
    """

    def __init__(self) -> None:
        super().__init__()
        self.set_thread_count(THREADS)
        document_limiter.on_change = lambda queued: self.set_thread_count(THREADS + queued)

    def handler_thread(self, thread_no: int) -> None:
        super().handler_thread(thread_no)
        connections.close_all()


class Command(WesmCommand):
    help = "Start the web application and a task worker, until Ctrl-C."

    def add_arguments(self, parser: CommandParser) -> None:
        parser.add_argument("--port", metavar="N", type=int, default=8000, help="0 takes any free one (8000)")

    def handle(self, port: int, **options: Any) -> None:
        proxy: dict[str, Any] = PROXY_OPTIONS if settings.HTTPS else {}
        try:
            server: Any = create_server(
                with_health_route(get_wsgi_application()),
                host=HOST,
                port=port,
                _dispatcher=_GrowingThreadPool(),
                max_request_body_size=MAX_REQUEST_BYTES,
                **proxy,
            )
        except (OSError, ValueError, OverflowError) as error:
            raise WesmError(f"Cannot listen on port {port}: {error}. Choose another with --port.") from error
        stopping = threading.Event()
        workers = threading.Thread(target=_keep_workers_running, args=[stopping])
        signal.signal(signal.SIGTERM, lambda *_: sys.exit())
        try:
            workers.start()
            self.write_lines(*_create_first_admin(on_terminal=self.stdout.isatty()))
            self.write_lines(f"wesm is at http://{HOST}:{server.effective_port}/. Ctrl-C stops it.")
            self.stdout.flush()
            server.run()  # returns on Ctrl-C and on exit
        finally:
            stopping.set()
            server.close()  # or new requests would hang for as long as the workers take to finish
            workers.join()
        self.write_lines("Stopped.")


def _create_first_admin(*, on_terminal: bool) -> list[str]:
    """Create a superuser if there is none, and return the lines that say how to sign in.

    Only a terminal is shown the password, since any other output may be kept as a log.
    """
    if User.objects.filter(is_superuser=True).exists() or User.objects.filter(username="admin").exists():
        return []
    password = secrets.token_urlsafe(12)
    if on_terminal:
        lines = [
            f"Sign in as admin with the password {password}",
            "It is shown only now. `wesm changepassword admin` sets another.",
        ]
    else:
        with atomic_write(path := settings.HOME / "first-password", 0o600) as temporary:
            temporary.write_text(f"{password}\n")
        lines = [f"Sign in as admin. Its password is in {path}", "Then change the password, and delete that file."]
    User.objects.create_superuser("admin", password=password)
    return lines


def _keep_workers_running(stopping: threading.Event) -> None:
    """Run the task workers, and restart them whenever they die. On stopping, they finish their running tasks."""
    while not stopping.is_set():
        workers: subprocess.Popen[bytes] = start_workers(settings.Q_CLUSTER["workers"])
        with workers:
            while not stopping.wait(1) and workers.poll() is None:
                touch_scratch_folder()
