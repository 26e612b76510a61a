"""A real `valuation serve` on loopback, and a client for it."""

import json
import re
import subprocess
import sys
from dataclasses import dataclass
from html import unescape
from http.client import HTTPConnection, HTTPMessage
from urllib.parse import urlencode

import valuation
from valuation import bundled

METRO = (bundled.folder("sample_plans") / "metro" / "plan.toml").read_text("utf-8")
STARTER = (bundled.folder("templates") / "starter" / "plan.toml").read_text("utf-8")


@dataclass
class Reply:
    status: int
    headers: HTTPMessage
    content: bytes

    @property
    def text(self):
        return self.content.decode()

    @property
    def json(self):
        return json.loads(self.content)


class Served:
    def __init__(self, folder, start=("-m", "valuation")):
        self.folder = folder
        command = [sys.executable, *start, "serve", str(folder), "--port", "0", "--no-browser"]
        self.process = subprocess.Popen(command, stdout=subprocess.PIPE, text=True)
        printed = (
            re.search(r"(http://127\.0\.0\.1:(\d+))/\?token=(\S+)", line) for line in self.process.stdout
        )
        self.address, self.base, port, self.token = next(filter(None, printed)).group(0, 1, 2, 3)
        self.port = int(port)

    def __enter__(self):
        return self

    def __exit__(self, *_):
        self.process.terminate()
        self.process.wait(30)
        self.process.stdout.close()

    def ask(self, method, path, body=None, headers=(), signed_in=True):
        ours = {"Cookie": f"valuation-{self.port}={self.token}", "X-Workbench": "1"} if signed_in else {}
        sent = {name: value for name, value in (ours | dict(headers)).items() if value is not None}
        connection = HTTPConnection("127.0.0.1", self.port, timeout=60)
        try:
            connection.request(method, path, body, sent)
            reply = connection.getresponse()
            return Reply(reply.status, reply.headers, reply.read())
        finally:
            connection.close()

    def get(self, path, **query):
        return self.ask("GET", f"{path}?{urlencode(query)}")

    def post(self, path, **asked):
        return self.ask("POST", path, json.dumps(asked), {"Content-Type": "application/json"})

    def events(self, job):
        seen = 0
        while True:
            for event in self.get(f"/jobs/{job}", seen=seen).json["events"]:
                seen += 1
                yield event
                if "done" in event:
                    return

    def work(self, task, **asked):
        """How a job ended, with all its regions under their names."""
        found = {}
        for event in self.events(self.post("/jobs", task=task, **asked).json["job"]):
            found |= event.get("regions", {}) | event
        return found

    def new_plan(self, name):
        valuation.init_plan(self.folder / name)
        return f"{name}/plan.toml"

    def version(self, plan):
        return re.search(r'data-version="(\w+)"', self.get("/text", plan=plan).text)[1]

    def edit(self, plan, keys, text="", do="set", version=None):
        return self.post(
            "/edit", plan=plan, version=version or self.version(plan), do=do, keys=keys, text=text
        )


def words(html):
    return " ".join(unescape(re.sub(r"<[^>]*>", " ", html)).split())
