"""Fetching, against a server on the loopback interface."""

import base64
import gzip
import hashlib
import io
import json
import os
import shutil
import socket
import ssl
import subprocess
import tarfile
import time
import zipfile
from email.utils import formatdate
from pathlib import Path

import pytest
from loopback import reply, serving
from places import ROOT

from hyperdom._errors import InputError
from hyperdom._experiments import fetch as fetching
from hyperdom._experiments.__main__ import main
from hyperdom._experiments.compare import judge_description
from hyperdom._experiments.config import checked_config
from hyperdom._experiments.fetch import ask_again, fetch
from hyperdom._experiments.figure_plan import live_figure
from hyperdom._experiments.graphs import describe, prepare
from hyperdom._experiments.plan import Plan
from hyperdom._experiments.retries import content_stamps, plan_retry
from hyperdom._experiments.step_files import load_json, read_note

GRAPH = b"0 1\n1 2\n2 3\n3 0\n"
ZIPPED = gzip.compress(GRAPH)
OTHER = b"0 1\n1 2\n2 3\n3 4\n"
FOLDER = Path("data/raw/g")
ACCESS = {
    "mirror": None,
    "offline": False,
    "strict": False,
    "published": [],
    "other_forms": {"g": []},
}
SCHEMA = ROOT / "workflow/schemas/config.schema.yaml"


def sha256(data):
    return hashlib.sha256(data).hexdigest()


def tar_of(*names):
    buffer = io.BytesIO()
    with tarfile.open(fileobj=buffer, mode="w:gz") as tar:
        for name in names:
            entry = tarfile.TarInfo(name)
            entry.size = len(GRAPH)
            tar.addfile(entry, io.BytesIO(GRAPH))
    return buffer.getvalue()


def zip_of(name):
    buffer = io.BytesIO()
    with zipfile.ZipFile(buffer, "w") as archive:
        archive.writestr(name, GRAPH)
    return buffer.getvalue()


@pytest.fixture(autouse=True)
def isolated(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("no_proxy", "*")
    monkeypatch.setattr(fetching, "RETRY", fetching.RETRY.new(backoff_factor=0))


@pytest.fixture
def server():
    with serving() as server:
        yield server


def get(*sources, **access):
    fetch({"sources": sources}, ACCESS | access, FOLDER)
    return fetched(FOLDER)


def fetched(folder):
    """The fetched bytes, or the reason why there are none."""
    note = read_note(folder)
    files = {path for path in folder.iterdir() if path.name != "fetched.json"}
    if "unavailable" in note:
        assert not files
        return note["unavailable"]
    assert files == {Path(note["file"])}
    return Path(note["file"]).read_bytes()


def test_a_redirect_is_followed(server):
    server.routes = {"/g.txt": [reply(status=302, Location="/moved")], "/moved": [reply(GRAPH)]}
    assert get({"url": f"{server.url}/g.txt", "sha256": sha256(GRAPH)}) == GRAPH


@pytest.mark.parametrize(
    ("answer", "cause", "attempts"),
    [
        (reply(status=404), "HTTP 404", 1),
        (reply(status=503), "HTTP 503", 3),
        (reply(status=429, Retry_After="soon"), "a faulty header", 1),
        (reply(GRAPH[:8], Content_Length=len(GRAPH)), "cut off", 3),
        (reply(b"0 1\n"), "wrong checksum", 1),
        (reply(b"\n<!DOCTYPE HTML><html>Not found</html>"), "an HTML page", 1),
        (reply(GRAPH, Content_Encoding="gzip"), "gzip encoding is damaged", 1),
    ],
)
def test_a_bad_answer_is_explained_and_the_next_source_tried(server, answer, cause, attempts):
    server.routes = {"/g.txt": [answer], "/second.txt": [reply(GRAPH)]}
    bad = {"url": f"{server.url}/g.txt", "sha256": sha256(GRAPH)}
    reason = get(bad)
    assert cause in reason
    assert reason.endswith("Put g.txt into data/manual/.")
    assert server.hits["/g.txt"] == attempts
    assert get(bad, {"url": f"{server.url}/second.txt"}) == GRAPH


def test_passing_faults_are_retried(server, monkeypatch):
    monkeypatch.setattr(fetching, "TIMEOUTS", (5, 0.5))
    server.routes = {"/g.txt": ["silence", reply(GRAPH[:8], Content_Length=99), reply(GRAPH)]}
    assert get({"url": f"{server.url}/g.txt"}) == GRAPH


def test_a_refused_connection_is_not_retried(monkeypatch):
    monkeypatch.setattr(time, "sleep", pytest.fail)
    monkeypatch.setattr(fetching, "RETRY", fetching.RETRY.new(backoff_factor=1))
    with socket.socket() as closed:
        closed.bind(("127.0.0.1", 0))
        assert "no connection" in get({"url": f"http://127.0.0.1:{closed.getsockname()[1]}/g.txt"})


@pytest.mark.parametrize(
    ("status", "asked", "wait"), [(429, "7", 7), (503, "9" * 30, 120), (503, "in a minute", 60)]
)
def test_a_server_says_how_long_to_wait_up_to_two_minutes(server, monkeypatch, status, asked, wait):
    waits = []
    monkeypatch.setattr(time, "sleep", waits.append)
    asked = formatdate(time.time() + 60, usegmt=True) if asked == "in a minute" else asked
    server.routes = {"/g.txt": [reply(status=status, Retry_After=asked), reply(GRAPH)]}
    assert get({"url": f"{server.url}/g.txt"}) == GRAPH
    assert waits == [pytest.approx(wait, abs=5)]


@pytest.mark.skipif(not shutil.which("openssl"), reason="openssl is needed to make a certificate")
@pytest.mark.parametrize(
    ("address", "trusted", "outcome"),
    [
        ("127.0.0.1", None, "certificate), so set REQUESTS_CA_BUNDLE to a file"),
        ("127.0.0.2", "cert.pem", "not valid for '127.0.0.1'), so check the address"),
        ("127.0.0.1", "typo.pem", "REQUESTS_CA_BUNDLE or CURL_CA_BUNDLE names no file"),
        ("127.0.0.1", "cert.pem", GRAPH),
    ],
)
def test_a_refused_certificate_is_named_with_its_remedy(monkeypatch, address, trusted, outcome):
    key = "-newkey ec -pkeyopt ec_paramgen_curve:prime256v1 -nodes -keyout key.pem"
    request = f"req -x509 {key} -out cert.pem -subj /CN=test -addext subjectAltName=IP:{address}"
    subprocess.run(["openssl", *request.split()], check=True, capture_output=True)
    if trusted:
        monkeypatch.setenv("REQUESTS_CA_BUNDLE", trusted)
    tls = ssl.SSLContext(ssl.PROTOCOL_TLS_SERVER)
    tls.load_cert_chain("cert.pem", "key.pem")
    with serving(tls) as server:
        server.routes = {"/g.txt": [reply(GRAPH)]}
        assert outcome in get({"url": f"{server.url}/g.txt"})


def test_a_server_without_tls_is_not_called_unreachable(server):
    url = server.url.replace("http:", "https:")
    assert "no secure connection could be agreed" in get({"url": f"{url}/g.txt"})


@pytest.mark.parametrize(
    ("name", "body", "expected"),
    [("g.gz", ZIPPED, ZIPPED), ("g.gz", gzip.compress(ZIPPED), ZIPPED), ("g.txt", ZIPPED, GRAPH)],
)
def test_content_encoding_gzip(server, name, body, expected):
    server.routes = {f"/{name}": [reply(body, Content_Encoding="gzip")]}
    assert get({"url": f"{server.url}/{name}", "sha256": sha256(expected)}) == expected


@pytest.mark.parametrize(
    "archive", [tar_of("set/other.txt", "set/g.txt"), tar_of("../../g.txt"), zip_of("../g.txt")]
)
def test_a_member_is_found_by_name_and_unpacked_nowhere_else(server, archive, tmp_path):
    server.routes = {"/set.bin": [reply(archive)]}
    source = {"url": f"{server.url}/set.bin", "member": "g.txt", "member_sha256": sha256(GRAPH)}
    assert get(source) == GRAPH
    assert list(tmp_path.rglob("*.txt")) == [tmp_path / FOLDER / "g.txt"]


@pytest.mark.parametrize(
    ("archive", "cause"),
    [
        (tar_of("other.txt"), "no files called g.txt"),
        (tar_of("a/g.txt", "b/g.txt"), "2 files called g.txt"),
        (tar_of("g.txt")[:40], "damaged or cut off"),
        (tar_of("g.txt"), "wrong checksum for g.txt"),
    ],
)
def test_bad_archives(server, archive, cause):
    server.routes = {"/set.tgz": [reply(archive)]}
    source = {"url": f"{server.url}/set.tgz", "member": "g.txt", "member_sha256": "0" * 64}
    assert cause in get(source)


@pytest.mark.parametrize("place", ["folder", "url", "data/manual"])
@pytest.mark.parametrize(("name", "content"), [("set.tgz", tar_of("a/g.txt")), ("g.txt", GRAPH)])
@pytest.mark.parametrize("proof", ["checksum", "Table 1"])
def test_a_mirror_comes_first_with_an_archive_or_its_bare_member(
    server, place, name, content, proof
):
    Path(place).mkdir(parents=True)
    Path(place, name).write_bytes(content)
    server.routes = {f"/mirror/{name}": [reply(content)]}
    mirror = {"folder": "folder", "url": f"{server.url}/mirror/"}.get(place)
    source = {"url": f"{server.url}/set.tgz", "member": "g.txt"}
    source |= {"member_sha256": sha256(GRAPH)} if proof == "checksum" else {}
    assert get(source, mirror=mirror, published=["g"] * (proof == "Table 1")) == GRAPH
    assert server.hits["/set.tgz"] == 0


def test_a_mirrors_file_must_have_a_checksum_that_any_source_gives_for_it(server):
    Path("g.txt").write_bytes(b"0 1\n")
    archive = {"url": f"{server.url}/set.tgz", "member": "g.txt"}
    bare = {"url": f"{server.url}/g.txt", "sha256": sha256(GRAPH)}
    assert "wrong checksum" in get(archive, bare, mirror=".", offline=True)
    assert not server.hits


def test_a_failure_is_retried_once_a_place_has_a_file_and_strict_makes_it_an_error(server):
    source = {"url": f"{server.url}/g.txt"}

    def attempts(online=True, **changes):
        return attempts_of({"g": {"sources": [source]}}, ACCESS | changes, online)["g"]

    assert "the mirror typo is no folder" in get(source, mirror="typo")
    assert (attempts(), attempts(strict=True)) == (0, 1)
    server.routes["/g.txt"] = [reply(GRAPH), reply(status=404)]
    server.hits.clear()
    assert (attempts(offline=True), attempts(online=False), server.hits.total()) == (0, 0, 0)
    assert (attempts(), attempts()) == (1, 0)
    with pytest.raises(InputError, match=r"g is unavailable.*HTTP 404"):
        get(source, strict=True)


def attempts_of(origins, access, online=True):
    """As the workflow settles them."""
    raw, answers = FOLDER.parent, FOLDER.with_name("answers.json")
    retries = {name: plan_retry(name, origin, access, raw) for name, origin in origins.items()}
    ask_again({n: origins[n] for n in origins if online and retries[n].awaited}, access, answers)
    back = json.loads(answers.read_text())["back"]
    return {name: retry.attempts + (name in back) for name, retry in retries.items()}


class Runs:
    """The workflow's part in fetching: which graphs it would fetch, and with what params."""

    def __init__(self, monkeypatch):
        self.monkeypatch, self.params = monkeypatch, {}

    def __call__(self, graphs, **settings):
        """What was fetched in this run, by graph."""
        config = {"suite": "quick", "graphs": graphs, "suites": {"quick": {}}} | settings
        self.plan = plan = Plan(checked_config(config, SCHEMA), {})
        for name, url in plan.secret_urls.items():
            self.monkeypatch.setenv(name, url)
        origins, found = {name: plan.origin(name) for name in graphs}, {}
        for name, attempts in attempts_of(origins, plan.access).items():
            if self.params.get(name) != (origins[name], attempts):
                self.params[name], folder = (origins[name], attempts), FOLDER.with_name(name)
                shutil.rmtree(folder, ignore_errors=True)
                fetch(origins[name], plan.access, folder, attempts)
                found[name] = fetched(folder)
        return found


@pytest.fixture
def run(monkeypatch):
    return Runs(monkeypatch)


@pytest.fixture(params=["data/manual", "a folder", "a URL"])
def place(request, server):
    """A way to put a file into one of the places for copies, and the config's `mirror` for it."""

    def put(name, content):
        if request.param == "a URL":
            server.routes[f"/mirror/{name}"] = [reply(content)]
        else:
            write(Path(request.param, name), content)

    return put, {"a folder": "a folder", "a URL": f"{server.url}/mirror"}.get(request.param)


def write(path, content):
    Path(path).parent.mkdir(parents=True, exist_ok=True)
    Path(path).write_bytes(content)


@pytest.mark.parametrize(
    ("pattern", "source"),
    [
        (b"<html>Request %d</html>", {}),
        (b"<html>Request %d</html>", {"sha256": sha256(GRAPH)}),
        (b'{"error": "log in", "request": %d}', {"sha256": sha256(GRAPH)}),
        (b"no archive %d", {"member": "g.txt"}),
    ],
)
def test_a_useless_answer_reruns_nothing_though_it_differs_each_time(server, run, pattern, source):
    server.routes["/g"] = [reply(pattern % request) for request in range(9)]
    graphs = {"g": {"url": f"{server.url}/g", **source}}
    assert "Put g" in run(graphs)["g"]
    assert run(graphs) == run(graphs) == {}
    assert server.hits["/g"] == 3
    server.routes["/g"] = [reply(tar_of("g.txt") if "member" in source else GRAPH)]
    assert run(graphs) == {"g": GRAPH}


FORM = b"1;0;9\n2;1;9\n3;2;9\n0;3;9\n"


def with_form(server, **changes):
    form = {"file": "g.csv", "sha256": sha256(FORM), "columns": [1, 2]} | changes
    return {"g": {"url": f"{server.url}/g.ply", "format": "ply", "other_forms": [form]}}


def test_a_mirror_may_have_another_form_under_its_own_checksum(server, place, run):
    (put, mirror), graphs = place, with_form(server)
    assert "Put g.ply or g.csv into data/manual/g/" in run(graphs, mirror=mirror)["g"]
    put("g.csv", OTHER)
    assert run(graphs, mirror=mirror) == {}
    put("g.csv", FORM)
    assert run(graphs, mirror=mirror) == {"g": FORM}
    assert run(graphs, mirror=mirror) == {}
    assert "wrong checksum" in run(with_form(server, sha256="0" * 64), mirror=mirror)["g"]
    put("g/g.ply", GRAPH)
    assert run(graphs, mirror=mirror) == {"g": GRAPH}
    assert "form" not in read_note(FOLDER)


@pytest.mark.parametrize("name", ["g.csv", "g.ply"])
def test_another_form_is_read_by_its_own_options_and_recorded(server, run, name):
    write(f"data/manual/g/{name}", FORM)
    run(with_form(server, file=name, format="edges"))
    assert not server.hits
    prepare(FOLDER, run.plan.reading("g"), False, Path("g.npz"))
    describe(FOLDER, Path("g.npz"), {}, Path("g.json"))
    description = load_json("g.json")
    assert (description["edges"], description["form"]["sha256"]) == (4, sha256(FORM))
    assert f"read from {name}, the same graph in" in judge_description(description, None).note
    with pytest.raises(InputError, match="cannot be drawn"):  # There are no tiles to read.
        main("draw", json.dumps(live_figure("g", None)), "live.png", "live.pdf", "live.csv")


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"sha256": None}, "other_forms: 0: sha256"),
        ({"file": "../g.csv"}, "without a folder"),
        ({"columns": [1]}, "other_forms: 0: columns must be two"),
        ({"weight": 3}, "weight goes with a graph that has one"),
        ({"metric": "cosine"}, "unknown key 'metric'"),
    ],
)
def test_a_bad_form_is_refused(server, run, changes, message):
    with pytest.raises(InputError, match=message):
        run(with_form(server, **changes))


def test_a_file_of_the_same_name_does_not_replace_a_download(server, place, run):
    put, mirror = place
    put("g.txt", OTHER)
    server.routes["/g.txt"] = [reply(GRAPH)]
    assert run({"g": f"{server.url}/g.txt"}, mirror=mirror) == {"g": GRAPH}
    put("g.txt", OTHER * 2)
    assert run({"g": f"{server.url}/g.txt"}, mirror=mirror) == {}


@pytest.mark.parametrize("better", ["the source", "the graph's folder"])
def test_a_name_alone_never_stands_for_a_graph(server, place, run, better):
    (put, mirror), graphs = place, {"g": f"{server.url}/g.txt"}
    put("g.txt", OTHER)
    assert run(graphs, mirror=mirror)["g"].endswith("Put g.txt into data/manual/g/.")
    server.routes["/g.txt"] = [reply(b"<html>Please log in</html>")]
    assert run(graphs, mirror=mirror) == {}

    if better == "the source":
        server.routes["/g.txt"] = [reply(GRAPH)]
    else:
        put("g/g.txt", GRAPH)
    assert run(graphs, mirror=mirror) == {"g": GRAPH}
    assert run(graphs, mirror=mirror) == {}


def test_two_graphs_with_one_file_name_have_a_folder_each(server, place, run):
    put, mirror = place
    put("a/g.txt", GRAPH)
    put("b/g.txt", OTHER)
    graphs = {"a": f"{server.url}/g.txt?id=1", "b": f"{server.url}/g.txt?id=2"}
    assert run(graphs, mirror=mirror, offline=True) == {"a": GRAPH, "b": OTHER}


def test_checksums_say_whose_a_file_is_and_one_url_may_serve_two_graphs(server, place, run):
    put, mirror = place
    put("g.txt", GRAPH)
    put("set.tgz", both := tar_of("x.txt", "y.txt"))
    archive = {"url": f"{server.url}/set.tgz", "sha256": sha256(both)}
    graphs = {
        "a": {"url": f"{server.url}/a/g.txt", "sha256": sha256(GRAPH)},
        "b": {"url": f"{server.url}/b/g.txt", "sha256": sha256(OTHER)},
        **{name: archive | {"member": f"{name}.txt"} for name in "xy"},
    }
    found = run(graphs, mirror=mirror)
    assert found["a"] == found["x"] == found["y"] == GRAPH
    assert "wrong checksum" in found["b"]
    assert run(graphs, mirror=mirror) == {}


def test_a_users_own_graph_is_never_taken_for_another(server):
    write(path := "data/manual/g.txt", OTHER)
    graphs = {"g": f"{server.url}/g.txt", "mine": str(Path(path).absolute())}
    config = {"suite": "quick", "graphs": graphs, "suites": {"quick": {}}}
    plan = Plan(checked_config(config, SCHEMA), {})
    fetch(plan.origin("g"), plan.access, FOLDER)
    assert "HTTP 404" in read_note(FOLDER)["unavailable"]


def test_a_copy_is_fetched_again_when_its_content_changes(server, run):
    graphs, path = {"g": f"{server.url}/g.txt"}, Path("data/manual/g/g.txt")
    write(path, OTHER)
    run(graphs)
    os.utime(path, (5, 5))
    assert run(graphs) == {}
    path.write_bytes(GRAPH)
    os.utime(path, (5, 5))
    assert run(graphs) == {"g": GRAPH}
    path.unlink()
    assert run(graphs) == {}


@pytest.mark.parametrize(
    ("more", "attempts"),
    [({}, 1), ({"origin_sha256": None, "caution": "by its name"}, 1), ({"origin_sha256": None}, 0)],
)
def test_what_an_earlier_release_may_have_taken_by_name_is_fetched_again(server, more, attempts):
    note = {"format_version": 1, "file": "data/raw/g/g.txt", "origin": "data/manual/g.txt"}
    write(FOLDER / "fetched.json", json.dumps(note | more).encode())
    origin = {"sources": [{"url": f"{server.url}/g.txt"}]}
    access = ACCESS | {"offline": True}
    assert attempts_of({"g": origin}, access) == {"g": attempts}


@pytest.mark.parametrize("status", [200, 401])
def test_a_note_of_release_0_2_with_the_mirrors_password_is_replaced(server, run, status):
    host = server.url.replace("http://", "me:SECRET@")
    server.routes = {"/m/g.txt": [reply(GRAPH, status)]}
    graphs = {"g": {"url": f"{server.url}/g.txt", "sha256": sha256(GRAPH)}}
    first = run(graphs, mirror=f"http://{host}/m")
    taken = {"file": "data/raw/g/g.txt", "origin": f"http://{host}/m/g.txt"}
    old = taken if status == 200 else {"unavailable": f"{host}: HTTP 401"}
    write(FOLDER / "fetched.json", json.dumps(old).encode())
    assert run(graphs, mirror=f"http://{host}/m") == first
    assert "SECRET" not in str(read_note(FOLDER))
    assert run(graphs, mirror=f"http://{host}/m") == {}


def test_a_local_graphs_stamp_follows_its_content_alone():
    def stamp():
        (path,) = map(Path, content_stamps("g", {"path": "big.txt"}, FOLDER.parent))
        return path.read_text(), path.stat().st_mtime_ns

    missing = stamp()
    write("big.txt", GRAPH * 500_000)
    first = stamp()
    os.utime("big.txt", (5, 5))
    assert stamp() == first
    write("big.txt", GRAPH * 250_000 + OTHER + GRAPH * 249_999)
    os.utime("big.txt", (5, 5))
    assert len({missing[0], first[0], stamp()[0]}) == 3


def test_a_login_and_a_token_reach_the_server(server, run):
    host = server.url.removeprefix("http://")
    server.routes = {"/a.txt?t=1": [reply(GRAPH)], "/m/b/b.txt?t=2": [reply(OTHER)]}
    graphs = {"a": f"http://me:p%40ss@{host}/a.txt?t=1", "b": f"{server.url}/b.txt"}
    assert run(graphs, mirror=f"http://you:pw@{host}/m/?t=2") == {"a": GRAPH, "b": OTHER}
    logins = [base64.b64decode(server.logins[path].split()[1]) for path in server.routes]
    assert logins == [b"me:p@ss", b"you:pw"]


def test_a_new_query_may_be_another_graph_but_a_new_password_is_not(server, run):
    host = server.url.removeprefix("http://")
    server.routes = {"/g?id=1": [reply(GRAPH)], "/g?id=2": [reply(OTHER)]}
    assert run({"g": f"http://me:old@{host}/g?id=1"}) == {"g": GRAPH}
    assert run({"g": f"http://me:new@{host}/g?id=1"}) == {}
    assert run({"g": f"http://me:new@{host}/g?id=2"}) == {"g": OTHER}
    pinned = {"url": f"{server.url}/g?id=1", "sha256": sha256(GRAPH)}
    run({"g": pinned})
    assert run({"g": pinned | {"url": f"{server.url}/g?token=new"}}) == {}


@pytest.mark.parametrize("role", ["source", "mirror"])
@pytest.mark.parametrize(
    "url",
    [
        "http://me:SECRET@{host}/good.txt",
        "http://SECRET@{host}/denied.txt",
        "http://me:SECRET@SECRET@{host}/denied.txt",
        "http://me:SECRET/SECRET@{host}",
        "http://me:SECRET#SECRET?SECRET@{host}/good.txt",
        "http://me:SECRET SECRET€@{host}/good.txt",
        "http://me:SECRET@[{host}/good.txt",
        "http://{host}/denied.txt?mail=a@b&token=SECRET",
        "http://{host}/to-ftp.txt",
        "http://{host}/to-nowhere.txt",
        "http://{host}/in-circles.txt",
        "ftp://me:SECRET@{host}/good.txt",
    ],
)
def test_no_secret_is_shown_or_stored(server, run, capsys, role, url):
    host = server.url.removeprefix("http://")
    leads = {
        "/to-ftp.txt": f"ftp://me:SECRET@{host}/",
        "/to-nowhere.txt": f"http://me:SECRET@{host}x/",
        "/in-circles.txt": "/in-circles.txt?SECRET",
        "/in-circles.txt?SECRET": "/in-circles.txt?SECRET",
    }
    server.routes = {path: [reply(status=302, Location=lead)] for path, lead in leads.items()}
    server.routes |= {"/denied.txt": [reply(status=401)]}
    server.routes |= {path: [reply(GRAPH)] for path in ("/good.txt", "/good.txt/g.txt")}
    url = url.format(host=host)
    found = run({"g": url}) if role == "source" else run({"g": f"{server.url}/g.txt"}, mirror=url)
    stored = [(str(path), path.is_file() and path.read_text()) for path in Path().rglob("*")]
    assert found
    assert "SECRET" not in str([found, stored, run.params, run.plan.access, capsys.readouterr()])
