"""The life of a job, as a caller sees it."""

import json
import re
from concurrent.futures import ThreadPoolExecutor
from datetime import datetime, timedelta

from prometheus_client.parser import text_string_to_metric_families

from dcggm_service.waiting import wait_seconds
from tests.support.client import problem
from tests.support.processes import eventually
from tests.support.samples import SMALL_FIT, chain_rows


def test_waiting_returns_the_ended_job_with_its_location(api):
    response = api.send_job("fits", headers={"Prefer": "wait=60"}, **SMALL_FIT)
    job = response.json()
    assert (response.status_code, job["status"], job["kind"]) == (202, "succeeded", "fit")
    assert "retry-after" not in response.headers
    assert api.get(response.headers["location"]).json() == job
    assert re.fullmatch("[0-9a-f]{32}", job["id"])
    kept = datetime.fromisoformat(job["expires_at"]) - datetime.fromisoformat(job["finished_at"])
    assert kept == timedelta(days=7)


def test_the_wait_is_capped_and_other_preferences_are_ignored():
    headers = [None, "wait=5", "respond-async, Wait = 999", "wait=-1", "await=3", "wait=soon"]
    assert [wait_seconds(header) for header in headers] == [0, 5, 55, 0, 0, 0]


def test_concurrent_repeats_make_one_job(api, stack):
    folders = set((stack.data_dir / "blobs").glob("jobs/*"))
    key = {"Idempotency-Key": "concurrent", "Prefer": "wait=60"}
    with ThreadPoolExecutor(16) as pool:
        jobs = list(pool.map(lambda _: api.send_job("fits", headers=key, **SMALL_FIT).json(), range(16)))
    assert {(job["id"], job["status"]) for job in jobs} == {(jobs[0]["id"], "succeeded")}
    assert [path.name for path in set((stack.data_dir / "blobs").glob("jobs/*")) - folders] == [jobs[0]["id"]]


def test_a_key_belongs_to_one_request_however_it_is_spelt(api):
    key = {"Idempotency-Key": "spelling"}
    job_id = api.submit("fits", headers=key, **SMALL_FIT)
    respelt = json.dumps(dict(reversed(SMALL_FIT.items())), indent=3)
    assert api.post("/v1/fits", content=respelt, headers=key).json()["id"] == job_id
    for change in ({"max_edges": 1}, {"covariance": [[2, 0.6, 0.3], [0.6, 1, 0.5], [0.3, 0.5, 1]]}):
        refused = api.send_job("fits", headers=key, **SMALL_FIT | change)
        assert problem(refused, 422)["code"] == "idempotency_key_reused"
    api.delete(f"/v1/jobs/{job_id}")
    assert api.submit("fits", headers=key, **SMALL_FIT) != job_id


def test_deleting_removes_the_record_and_the_blobs(api, stack):
    job_id = api.submit("fits", **SMALL_FIT)
    api.result(job_id)
    assert api.post(f"/v1/jobs/{job_id}/cancel").json()["status"] == "succeeded"
    folder = stack.data_dir / "blobs" / "jobs" / job_id
    assert folder.exists()
    assert api.delete(f"/v1/jobs/{job_id}").status_code == 204
    assert not folder.exists()
    problem(api.get(f"/v1/jobs/{job_id}/result"), 404)
    problem(api.delete(f"/v1/jobs/{job_id}"), 404)


def test_polling_reads_no_blob(api, stack):
    job = api.wait(api.submit("fits", **SMALL_FIT))
    for blob in (stack.data_dir / "blobs" / "jobs" / job["id"]).iterdir():
        blob.unlink()
    assert api.job(job["id"]) == job
    assert problem(api.get(job["result_url"]), 500)["code"] == "stored_data_missing"
    api.delete(f"/v1/jobs/{job['id']}")


def test_logs_tie_the_workers_lines_to_the_request(api, stack):
    response = api.send_job("fits", headers={"X-Request-ID": "trace-7"}, **SMALL_FIT)
    assert response.headers["x-request-id"] == "trace-7"
    wanted = {"job_id": response.json()["id"], "request_id": "trace-7"}.items()
    eventually(lambda: any(wanted <= event.items() for event in stack.process.events("job succeeded")))
    assert any(wanted <= event.items() for event in stack.process.events("job accepted"))


def test_metrics_count_jobs_and_their_durations(api):
    api.run("fits", **SMALL_FIT)
    names = ['dcggm_jobs{status="succeeded"}', 'dcggm_job_duration_seconds_count{kind="fit"}']
    before = [api.metric(name) for name in names]
    api.run("fits", **SMALL_FIT)
    assert [api.metric(name) for name in names] == [count + 1 for count in before]
    families = {family.name: family for family in text_string_to_metric_families(api.get("/metrics").text)}
    assert families["dcggm_live_workers"].samples[0].value == 1
    assert {"dcggm_queue_depth", "dcggm_oldest_wait_seconds", "dcggm_retries"} <= families.keys()


def test_the_docs_page_loads_nothing_from_elsewhere(api):
    links = re.findall(r'(?:src|href)="([^"]+)"', api.get("/docs").text)
    assert len(links) >= 2
    assert all(link.startswith("/") and api.get(link).status_code == 200 for link in links)


def test_a_long_job_estimates_its_time_left(api):
    job_id = api.submit("bootstraps", data=chain_rows(100, 10), resamples=5000)
    eventually(lambda: api.job(job_id)["progress"]["seconds_left"], what="an estimate")
    assert api.post(f"/v1/jobs/{job_id}/cancel").json()["progress"]["seconds_left"] is None
