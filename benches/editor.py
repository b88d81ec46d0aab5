"""How soon the language server reports an edit, beside `check` on the same file."""
import json
import statistics
import subprocess
import time

from common import TICKWIRE, seconds, table

EDITS = 21
# What is typed before a statement in the middle of the file, and the code that it must bring.
TYPED = {"a syntax error": ("emit ;", "syntax"), "a wrong name": ("emit NoSuchSignal;", "undeclared"), "no error": ("nothing;", None)}


class Client:
    def __init__(self, path):
        self.server = subprocess.Popen([TICKWIRE, "lsp"], stdin=subprocess.PIPE, stdout=subprocess.PIPE)
        self.uri, self.version = path.resolve().as_uri(), 0
        self.send("initialize", {"rootUri": path.resolve().parent.as_uri(), "capabilities": {}}, id=1)
        self.send("textDocument/didOpen", {"textDocument": {"uri": self.uri, "version": 0, "text": path.read_text()}})
        self.errors()

    def send(self, method, parameters, **more):
        body = json.dumps({"jsonrpc": "2.0", "method": method, "params": parameters, **more}).encode()
        self.server.stdin.write(b"Content-Length: %d\r\n\r\n%s" % (len(body), body))
        self.server.stdin.flush()

    def errors(self):
        """Waits for the diagnostics of the latest text, and gives the codes of its errors."""
        while True:
            length = int(self.server.stdout.readline().split()[1])
            self.server.stdout.readline()
            parameters = json.loads(self.server.stdout.read(length)).get("params", {})
            if parameters.get("version") == self.version:
                return [found["code"] for found in parameters["diagnostics"] if found["severity"] == 1]

    def replace(self, line, length, text):
        self.version += 1
        span = {"start": {"line": line, "character": 0}, "end": {"line": line, "character": length}}
        document = {"uri": self.uri, "version": self.version}
        self.send("textDocument/didChange", {"textDocument": document, "contentChanges": [{"range": span, "text": text}]})
        return self.errors()


def rows(files):
    lines = files[0].read_text().splitlines()
    line = next(at for at in range(len(lines) // 2, len(lines)) if lines[at].split()[:1] == ["emit"])
    client = Client(files[0])
    with client.server:
        for what, (text, code) in TYPED.items():
            times = []
            for _ in range(EDITS):
                # Long enough for the slow checks to be running when the edit comes.
                time.sleep(0.35)
                start = time.perf_counter()
                errors = client.replace(line, 0, text)
                times.append(time.perf_counter() - start)
                assert errors == ([code] if code else []), errors
                client.replace(line, len(text), "")
            yield f"an edit with {what}", f"{1000 * statistics.median(times):.0f}", f"{1000 * max(times):.0f}"
    yield "`check`, whole process", f"{1000 * seconds(TICKWIRE, 'check', *files):.0f}", ""


def main(options, scratch):
    if options.corpus:
        files = [options.corpus / f"corpus/host/cec-mca200{ending}" for ending in (".strl", ".defs.strl")]
    else:
        files = [scratch / "edited.strl"]
        files[0].write_text("module Long:\ninput A;\noutput O;\n" + "await A;\nemit O;\n" * 3500 + "halt\nend module\n")
    table(f"Editing {files[0].stem}, in ms", ["", "median", "longest"], rows(files))
