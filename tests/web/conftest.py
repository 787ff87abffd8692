import http.client
import json
from contextlib import ExitStack
from urllib.parse import urlencode, urlsplit

import pytest

from standoff.web.server import serving


class Client:
    """Asks the server as its page does."""

    def __init__(self, url):
        self.url, self.port, self.prefix = url, urlsplit(url).port, urlsplit(url).path

    def request(self, method, path, body=None, headers=None):
        """The path goes as it is written. Gives the status, the headers and the body."""
        connection = http.client.HTTPConnection("127.0.0.1", self.port, timeout=240)
        try:
            connection.request(
                method, path if path.startswith("/") else self.prefix + path, body, headers or {}
            )
            response = connection.getresponse()
            return response.status, response.headers, response.read()
        finally:
            connection.close()

    def get(self, name, **query):
        return json.loads(self.request("GET", f"api/{name}?{urlencode(query)}")[2])

    def post(self, action, **body):
        status, _, answer = self.request("POST", f"api/{action}", json.dumps(body))
        return json.loads(answer) | {"http": status}

    def do(self, action, **body):
        answer = self.post(action, **body)
        assert "error" not in answer, answer
        return answer

    def upload(self, files):
        query = urlencode(
            [pair for name, one in files.items() for pair in (("name", name), ("size", len(one)))]
        )
        status, _, answer = self.request("POST", f"api/upload?{query}", b"".join(files.values()))
        return json.loads(answer) | {"http": status}

    def until(self, is_reached):
        state = self.get("state")["state"]
        while not is_reached(state):
            state = self.get("state", after=state["serial"])["state"]
        return state

    def settled(self):
        state = self.until(lambda state: not state["status"]["assessing"])
        return state["parts"] | {"status": state["status"]}

    def run(self, kind, **options):
        self.do("start", kind=kind, options=options)
        self.until(lambda state: state["status"]["jobs"][kind]["state"] != "running")
        return self.get("job", kind=kind)["result"]


def _servers():
    with ExitStack() as servers:
        yield lambda study, **options: Client(servers.enter_context(serving(study, **options)).url)


serve = pytest.fixture(_servers, name="serve")
serve_for_module = pytest.fixture(_servers, name="serve_for_module", scope="module")


@pytest.fixture
def open_page(browser, serve):
    """At a laptop's size. A console error fails the test, as does a request beyond the server and the `others`."""
    faults, context = [], browser.new_context(viewport={"width": 1366, "height": 768})
    # The first assessment may compile kernels.
    context.set_default_timeout(240_000)

    def opened(study, *others, **options):
        url, page = serve(study, **options).url, context.new_page()
        page.on("console", lambda message: message.type == "error" and faults.append(message.text))
        page.on("pageerror", lambda error: faults.append(str(error)))
        page.on("request", lambda one: one.url.startswith((url, "data:", *others)) or faults.append(one.url))
        page.goto(url)
        return page

    yield opened
    context.close()
    assert faults == []
