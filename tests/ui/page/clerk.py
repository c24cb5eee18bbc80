"""Someone who uses the page through Flask's test client, and waits for each run."""

import time
from io import BytesIO

from emissions_batch.ui.page.folder import Folder
from emissions_batch.ui.page.site import create_app
from emissions_batch.ui.page.state import State
from tests.helpers import PM, write_csv

HOME = "http://127.0.0.1:8123"


class Clerk:
    def __init__(self, path):
        path.mkdir(exist_ok=True)
        self.path, self.state = path, State(Folder(path), "secret", 8123, "en")
        self.app = create_app(self.state)
        self.client = self.app.test_client()

    @property
    def desk(self):
        return self.state.desks[self.state.shown]

    @property
    def home(self):
        return f"http://127.0.0.1:{self.state.port}"

    def get(self, path, **query):
        return self.client.get(self.home + path, query_string=query | {"key": "secret"}, follow_redirects=True)

    def post(self, path, **form):
        response = self.client.post(f"{HOME}{path}{'&' if '?' in path else '?'}key=secret", data=form)
        self.wait()
        return self.client.get(HOME + response.location, follow_redirects=True) if response.location else response

    def wait(self):
        while any(desk.runner.progress for desk in self.state.desks.values()):
            time.sleep(0.02)

    def upload(self, name, data, path="/upload"):
        return self.post(path, files=(BytesIO(data), name)).text

    def drop(self, *paths, on="/upload", **form):
        return self.post(on, files=[(BytesIO(path.read_bytes()), path.name) for path in paths], **form).text

    def run(self, *rows):
        write_csv(self.path / "survey.csv", rows)
        return self.post("/run").text

    def tasks(self):
        return self.desk.runner.latest.open_tasks("en")

    def emitted(self):
        return self.desk.runner.latest.inventory.totals.set_index("pollutant")["emitted"][PM]

    def files(self):
        return sorted(path.name for path in self.path.parent.rglob("*") if path.is_file())
