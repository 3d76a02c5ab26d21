"""The real components: the command line, a Prefect server, Dask processes and S3 on moto."""

import asyncio
import inspect
import json
import os
import re
import signal
import sys
from contextlib import ExitStack
from pathlib import Path
from types import SimpleNamespace

import fsspec
import httpx
import pandas as pd
import psutil
import pytest
import yaml

from stormcrest import InputError, open_catalog
from stormcrest.flows.cluster import Cluster
from stormcrest.flows.failures import RunFailed
from stormcrest.flows.preflight import check_workers
from stormcrest.flows.server import flush_prefect
from stormcrest.flows.study import load_study
from tests import services, studies
from tests.manual.pages import ROOT, blocks, code_words
from tests.services import STORMCREST, background, call, environment, wait_for
from tests.studies import GRID, published, write_study

STAGES = ["ingest", "storms", "fit", "evaluate", "register", "report"]
PREFECT = [sys.executable, "-m", "prefect", "--no-prompt"]
DASK = [sys.executable, "-m", "dask"]
LOOPBACK = ["--host", "127.0.0.1", "--no-dashboard", "--dashboard-address", "127.0.0.1:0"]
DEPLOYMENTS = Path(__file__).parents[2] / "deployments" / "prefect.yaml"

# Under xdist these stay in one process, to share their servers.
pytestmark = pytest.mark.xdist_group("servers")


@pytest.fixture(scope="module")
def home(tmp_path_factory):
    """Prefect's folder. Making its database is slow, so all tests share one."""
    return tmp_path_factory.mktemp("prefect")


class AskAgain(httpx.HTTPTransport):
    """Prefect answers 503 while its database is locked, and its own client then asks again."""

    def handle_request(self, request):
        def answer():
            response = httpx.HTTPTransport.handle_request(self, request)
            response.read()
            return response.status_code != 503 and response

        return wait_for(answer, "Prefect's database")


@pytest.fixture(scope="module")
def prefect(home):
    options = {"timeout": services.PATIENCE, "trust_env": False, "transport": AskAgain()}
    with (
        services.prefect_server(environment(home), home / "server.log") as url,
        httpx.Client(base_url=url, **options) as api,
    ):
        yield SimpleNamespace(api=api, env=environment(home, PREFECT_API_URL=url))


@pytest.fixture(scope="module")
def scheduler(home):
    """The address of a `dask scheduler` that has no workers of its own."""
    file = home / "scheduler.json"
    command = [*DASK, "scheduler", *LOOPBACK, "--port", 0, "--scheduler-file", file]
    with background(*command, env=environment(home), log=home / "scheduler.log"):
        wait_for(lambda: file.exists() and file.read_text().endswith("}"), "the scheduler")
        yield json.loads(file.read_text())["address"]


def worker(scheduler, folder, name, **env):
    (own := folder / name).mkdir(exist_ok=True)
    command = [*DASK, "worker", scheduler, *LOOPBACK, "--no-nanny", "--nthreads", 1, "--name", name]
    return background(*command, env=environment(own, **env), log=folder / f"{name}.log", cwd=own)


def find(prefect, what, **filters):
    return prefect.api.post(f"/{what}/filter", json=filters).raise_for_status().json()


def flow_runs_of(prefect, study):
    runs = find(prefect, "flow_runs", sort="START_TIME_ASC")
    return [run for run in runs if run["parameters"].get("study") == str(study)]


def stages_of(prefect, flow_run):
    filters = {"flow_runs": {"id": {"any_": [flow_run["id"]]}}, "sort": "EXPECTED_START_TIME_ASC"}
    return find(prefect, "task_runs", **filters)


def test_the_demo_needs_no_set_up_and_prints_no_noise(tmp_path, home):
    done = call(*STORMCREST, "demo", "--workers", 1, env=environment(home), cwd=tmp_path)
    assert done.returncode == 0, done.stderr
    lines = done.stderr.splitlines()
    stages = [line.split()[0] for line in lines if " done in " in line]
    assert stages == STAGES
    assert "synthetic" in lines[0]
    assert all(" done in " in line or line.startswith("sources[0]: ") for line in lines[2:]), lines
    assert "10,000-year crest" in done.stdout
    assert open_catalog(tmp_path / "demo-catalog").manifest().statuses == {"ok": 45}
    assert Path(done.stdout.splitlines()[-1].removeprefix("Report: ")).is_file()


def test_ctrl_c_leaves_no_process_and_a_valid_catalog(study, home):
    catalog, log = study.parent / "catalog", study.parent / "log"
    command = [*STORMCREST, "run", study, "--workers", 1]
    with background(*command, env=environment(home), log=log) as process:
        wait_for(lambda: (catalog / "work").exists() or process.poll() is not None, "ingest")
        children = psutil.Process(process.pid).children(recursive=True)
        assert len(children) >= 2  # the Prefect server and a worker
        os.killpg(process.pid, signal.SIGINT)
        assert process.wait(services.PATIENCE) == 130
        wait_for(lambda: not services.still_running(children), "the children to end")
    assert "Traceback" not in log.read_text()
    assert list((catalog / "leases").iterdir()) == []
    assert [each.outcome for each in studies.attempts(catalog)] == ["stopped"]
    assert studies.faults(catalog) == []


def test_serve_catches_up_after_a_kill_and_its_schedule_fires_and_shows_the_stages(
    tmp_path, home, webhook
):
    study = write_study(tmp_path, published(), top=f'notify = "{webhook.url}"')
    studies.run_killed(study, "results")
    log = tmp_path / "log"
    command = [*STORMCREST, "serve", study, "--interval", 5, "--workers", 1]
    env = environment(home, PREFECT_RUNNER_POLL_FREQUENCY="1", PREFECT_UI_ENABLED="0")

    def registered():
        assert process.poll() is None and "Failed" not in log.read_text(), log.read_text()
        return re.search(
            r"(?s)(http://127.0.0.1:\d+).*Nothing new since run (\S+)\.", log.read_text()
        )

    with background(*command, env=env, log=log) as process:
        url, run = wait_for(registered, "a scheduled run").groups()
        with httpx.Client(base_url=f"{url}/api", timeout=60, trust_env=False) as api:
            prefect = SimpleNamespace(api=api)
            artifacts = find(prefect, "artifacts", sort="CREATED_DESC")
            artifact = next(each for each in artifacts if run in each["data"])
            flow_run = api.get(f"/flow_runs/{artifact['flow_run_id']}").json()
            wait_for(
                lambda: len(stages_of(prefect, flow_run)) >= len(STAGES),
                "the stages to be recorded",
            )
            assert [stage["name"] for stage in stages_of(prefect, flow_run)] == STAGES
        children = psutil.Process(process.pid).children(recursive=True)
        os.killpg(process.pid, signal.SIGINT)
        process.wait(services.PATIENCE)
        wait_for(lambda: not services.still_running(children), "the children to end")
    assert flow_run["auto_scheduled"]
    assert "| paper |" in artifact["data"]
    assert list(open_catalog(tmp_path / "catalog").runs().run) == [run]
    killed, caught_up, scheduled, *_ = studies.attempts(tmp_path / "catalog")
    assert [killed.outcome, caught_up.outcome] == ["killed", "succeeded"]
    assert (studies.events(caught_up), studies.events(scheduled)) == (["missed"], [])
    assert log.read_text().count("Catching up") == 1
    assert [each["subject"] for each in webhook.posted] == ["stormcrest: study was killed"]


def test_a_deployment_of_prefect_yaml_fires_on_a_work_pool(tmp_path, prefect):
    from prefect.workers.process import ProcessWorker

    # Not `prefect work-pool create`, which has the server fetch templates from the internet.
    template = ProcessWorker.get_default_base_job_template()
    pool = {"name": "stormcrest", "type": "process", "base_job_template": template}
    prefect.api.post("/work_pools/", json=pool).raise_for_status()
    study = write_study(tmp_path, published())
    env = prefect.env | {"STORMCREST_STUDY": str(study)}
    done = call(*PREFECT, "deploy", "--prefect-file", DEPLOYMENTS, "--all", env=env, cwd=tmp_path)
    assert done.returncode == 0, done.stdout + done.stderr
    deployed = {each["name"]: each for each in find(prefect, "deployments")}
    assert {each["name"] for each in yaml.safe_load(DEPLOYMENTS.read_text())["deployments"]} <= {
        *deployed
    }

    # The file's own schedule is nightly.
    soon = {"schedule": {"interval": 3}, "active": True}
    schedules = f"/deployments/{deployed['study']['id']}/schedules"
    prefect.api.post(schedules, json=[soon]).raise_for_status()

    def completed():
        runs = flow_runs_of(prefect, study)
        states = {run["state_type"] for run in runs}
        assert not states & {"FAILED", "CRASHED"}, (tmp_path / "log").read_text()
        return "COMPLETED" in states

    command = [*PREFECT, "worker", "start", "--pool", "stormcrest", "--limit", 1]
    env = prefect.env | {"PREFECT_WORKER_QUERY_SECONDS": "1"}
    with background(*command, env=env, log=tmp_path / "log", cwd=tmp_path):
        wait_for(completed, "the deployment's run")
    prefect.api.delete(f"/deployments/{deployed['study']['id']}")
    assert len(open_catalog(tmp_path / "catalog").runs()) == 1


def test_a_cluster_on_s3_gives_the_local_numbers_though_a_worker_is_killed(
    tmp_path, finished, prefect, scheduler, bucket
):
    url, options = bucket
    s3 = fsspec.filesystem("s3", use_listings_cache=False, **options)
    s3.put(f"{finished}/grid/", f"{url}/grid/", recursive=True)
    source = GRID.replace("grid/", f"{url}/grid/") + services.as_toml(options)
    top = f'catalog = "{url}/catalog"\n{services.as_toml(options)}'
    study = write_study(tmp_path, source, top=top)
    command = [*STORMCREST, "run", study, "--scheduler", scheduler]
    with ExitStack() as stack:
        cluster = stack.enter_context(Cluster(scheduler=scheduler))
        workers = {n: stack.enter_context(worker(scheduler, tmp_path, n)) for n in ("one", "two")}
        cluster.client.wait_for_workers(2, services.PATIENCE)
        process = stack.enter_context(background(*command, env=prefect.env, log=tmp_path / "log"))

        def busy():
            assert process.poll() is None, (tmp_path / "log").read_text()
            at_work = cluster.client.run_on_scheduler(
                lambda dask_scheduler: [
                    each.name for each in dask_scheduler.workers.values() if each.processing
                ]
            )
            return at_work and at_work[0]

        workers[wait_for(busy, "a worker to take a task")].kill()
        assert process.wait(services.PATIENCE) == 0, (tmp_path / "log").read_text()
    remote = open_catalog(f"{url}/catalog", options)
    studies.assert_same_results(remote, finished / "catalog")
    assert [studies.events(each) for each in studies.attempts(remote)] == [["lost_worker"]]

    stored = list(s3.cat(f"{url}/catalog", recursive=True, on_error="omit").values())
    stored += [log.read_bytes() for log in tmp_path.glob("*log")]
    for what in ("flow_runs", "task_runs", "logs", "artifacts"):
        stored.append(json.dumps(find(prefect, what)).encode())
    assert len(stored) > 100
    assert not [text for text in stored if services.SECRET.encode() in text]


def test_workers_that_cannot_do_the_work_are_named_before_it_starts(study, scheduler):
    shadows = {
        "bare": "raise ModuleNotFoundError(\"No module named 'stormcrest'\")",
        "older": "__version__ = '0.0.1'",
    }
    folder = study.parent
    with ExitStack() as stack:
        cluster = stack.enter_context(Cluster(scheduler=scheduler))
        wait_for(lambda: not cluster.client.nthreads(), "earlier workers to leave")
        for name, code in shadows.items():
            (folder / name).mkdir()
            (folder / name / "stormcrest.py").write_text(code)
            stack.enter_context(worker(scheduler, folder, name, PYTHONPATH=str(folder / name)))
        stack.enter_context(worker(scheduler, folder, "apart"))
        cluster.client.wait_for_workers(3, services.PATIENCE)
        with pytest.raises(RunFailed) as failure:
            # Each process has its own memory filesystem, as each machine has its own disk.
            check_workers(cluster, load_study(str(study), "memory://catalog"))
    for said in (
        "3 of 3",
        "cannot import stormcrest",
        "has stormcrest 0.0.1",
        "not see the catalog",
    ):
        assert said in str(failure.value)


def test_an_unreachable_source_is_retried_and_then_taken_as_stale(tmp_path, prefect):
    (tmp_path / "buoy.txt").write_text(studies.buoy_text())
    with services.file_server(tmp_path) as server:
        url = f"http://127.0.0.1:{server.server_port}/buoy.txt?token=hunter22"
        top = 'retries = 1\nretry_seconds = 0\nif_unreachable = "stale"'
        study = write_study(tmp_path, f'[[sources]]\npath = "{url}"\ndepth = 100', top=top)
        studies.run(study)
        server.down = True
        done = call(*STORMCREST, "run", study, "--workers", 1, env=prefect.env)
    assert done.returncode == 0, done.stderr
    assert done.stderr.count("Trying again") == 1
    assert "stale: Caution. The source could not be reached" in done.stdout
    (flow_run,) = flow_runs_of(prefect, study)
    wait_for(lambda: len(stages_of(prefect, flow_run)) >= len(STAGES), "the stages to be recorded")
    assert stages_of(prefect, flow_run)[0]["run_count"] == 2
    files = [content for _, content in studies.snapshot(tmp_path / "catalog").values()]
    assert "hunter22" not in repr([done, find(prefect, "logs"), files])


def test_the_manuals_own_flow_runs_and_prefect_shows_its_chain(study, finished, prefect):
    folder, page = study.parent, ROOT / "docs" / "reference" / "operations.md"
    (example,) = [block for block in blocks(page) if "open_study" in block.text]
    (folder / "nightly.py").write_text(example.text)
    command = [sys.executable, "nightly.py", study, folder / "catalog"]
    done = call(*command, env=prefect.env, cwd=folder)
    assert done.returncode == 0, done.stderr
    studies.assert_same_results(folder / "catalog", finished / "catalog")
    catalog = open_catalog(folder / "catalog")
    exported = pd.read_csv(folder / f"crests-{catalog.manifest().run}.csv")
    assert list(exported.crest) == pytest.approx(list(catalog.query().crest))

    (flow_run,) = flow_runs_of(prefect, study)
    wait_for(lambda: len(stages_of(prefect, flow_run)) > len(STAGES), "the tasks to be recorded")
    tasks = stages_of(prefect, flow_run)
    names = {each["id"]: each["name"] for each in tasks}
    upstream = [
        {names[link["id"]] for links in each["task_inputs"].values() for link in links}
        for each in tasks
    ]
    assert list(names.values())[: len(STAGES)] == STAGES
    assert upstream[: len(STAGES)] == [set(), *({name} for name in STAGES[:-1])]


@pytest.fixture
def pipeline(prefect, monkeypatch):
    """The flows and tasks, to be called in this process."""
    from prefect.settings import PREFECT_API_URL, temporary_settings

    from stormcrest.flows import pipeline

    monkeypatch.setenv("no_proxy", "127.0.0.1")
    with temporary_settings({PREFECT_API_URL: prefect.env["PREFECT_API_URL"]}):
        yield pipeline
        flush_prefect()


def test_the_released_flows_return_the_run_and_a_rerun_makes_none(tmp_path, pipeline):
    study = str(write_study(tmp_path, published()))
    assert pipeline.ingest_study(study) == {"study": "study"}
    first = pipeline.analyse_study(study, workers=1)
    run = open_catalog(tmp_path / "catalog").manifest().run
    assert first == {"study": "study", "run": run, "new": True}
    assert pipeline.run_study(study) == first | {"new": False}


def test_a_study_that_a_flow_refuses_is_recorded_and_a_saved_block_notified(
    tmp_path, pipeline, webhook
):
    from prefect.blocks.notifications import CustomWebhookNotificationBlock as Block

    Block(name="team", url=webhook.url, json_data={"said": "{{body}}"}).save("team")
    top = 'notify = ["custom-webhook/absent", "custom-webhook/team"]'
    studies.run(write_study(tmp_path, published(), top=top))
    with pytest.raises(InputError):
        pipeline.run_study(str(write_study(tmp_path, published(depth=-1), top=top)))
    (posted,) = webhook.posted
    assert "sources[0].depth is -1" in posted["said"]
    last = studies.attempts(tmp_path / "catalog")[-1]
    assert (last.outcome, studies.events(last)) == ("failed", ["not_notified"])


@pytest.mark.parametrize(
    ("kind", "tries", "is_async"),
    [(ConnectionError, 4, False), (ConnectionError, 4, True), (PermissionError, 1, False)],
)
def test_a_users_flow_gets_the_studys_retries_and_no_credential(
    tmp_path, prefect, pipeline, webhook, monkeypatch, kind, tries, is_async
):
    from prefect import flow

    top = 'retries = 3\nretry_seconds = 0\nstorage_options = { password = "hunter55" }'
    top += f'\nnotify = "{webhook.url}"'
    study, allowed_stale = (
        write_study(tmp_path, published(), top=top + '\nif_unreachable = "stale"'),
        [],
    )

    def fail(*args, allow_stale):
        allowed_stale.append(allow_stale)
        raise kind("The store refused hunter55.")

    @flow
    def own(study):
        with pipeline.open_study(study) as opened:
            pipeline.ingest.submit(opened).result()

    @flow
    async def own_async(study):
        with pipeline.open_study(study) as opened:
            pipeline.ingest(opened)

    monkeypatch.setattr("stormcrest.flows.stages.ingest_sources", fail)
    with pytest.raises(RunFailed, match=r"refused \*\*\*"):
        asyncio.run(own_async(str(study))) if is_async else own(str(study))
    assert allowed_stale == [False, False, False, True][:tries]
    flush_prefect()
    (flow_run,) = flow_runs_of(prefect, study)
    wait_for(lambda: [s for s in stages_of(prefect, flow_run) if s["state_type"] == "FAILED"], "it")
    recorded = repr([find(prefect, what) for what in ("flow_runs", "task_runs", "logs")])
    assert "refused ***" in recorded
    assert "hunter55" not in recorded
    (attempt,), (posted,) = studies.attempts(tmp_path / "catalog"), webhook.posted
    assert (attempt.outcome, studies.events(attempt)) == ("failed", ["retry"] * (tries - 1))
    assert "refused ***" in posted["body"]
    assert "hunter55" not in repr([attempt, posted])


def test_a_task_out_of_order_or_outside_its_study_is_refused(tmp_path, pipeline):
    from prefect import flow

    study = str(write_study(tmp_path, published()))

    @flow
    def own():
        with pipeline.open_study(study) as opened:
            archives = pipeline.ingest(opened)
            with pytest.raises(InputError, match="what `fit` returned"):
                pipeline.evaluate(opened, archives)
        with pytest.raises(InputError, match="within `with open_study"):
            pipeline.storms(opened, archives)
        with (
            pipeline.open_study(study) as again,
            pytest.raises(InputError, match="the same `open_study`"),
        ):
            pipeline.storms(again, archives)

    own()
    with pytest.raises(InputError, match="needs a Prefect flow"), pipeline.open_study(study):
        pass
    assert open_catalog(tmp_path / "catalog").runs().empty


def test_every_public_flow_and_task_is_documented_with_each_parameter():
    from stormcrest.flows import pipeline

    in_manual = code_words(ROOT / "docs" / "reference" / "operations.md")
    for name in pipeline.__all__:
        function = getattr(getattr(pipeline, name), "fn", getattr(pipeline, name))
        parameters = inspect.signature(function).parameters
        assert re.findall(r"(?m)^    (\w+): ", inspect.getdoc(function)) == list(parameters)
        assert {name, *parameters} <= in_manual
