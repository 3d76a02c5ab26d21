# Deployments for a Prefect work pool. From the root of the checkout:
#
#     export STORMCREST_STUDY=/srv/studies/pacific.toml
#     prefect work-pool create stormcrest --type process
#     prefect deploy --prefect-file deployments/prefect.yaml --name study
#     prefect worker start --pool stormcrest
#
# Runs start in a temporary folder, so the study is an absolute path or a URL. Credentials go in
# the worker's environment or in the study file: whatever stands here is stored by Prefect.
name: stormcrest

# stormcrest is installed where the worker runs, so there is no code to fetch.
build: []
push: []
pull: []

definitions:
  shared: &shared
    parameters:
      study: "{{ $STORMCREST_STUDY }}"
      # scheduler: tcp://10.0.0.5:8786
    # A run that falls due during another would find the same data.
    concurrency_limit:
      limit: 1
      collision_strategy: CANCEL_NEW
    work_pool:
      name: stormcrest
      job_variables:
        env:
          DO_NOT_TRACK: "1"
          PREFECT_CLOUD_ENABLE_ORCHESTRATION_TELEMETRY: "false"
          PREFECT_TELEMETRY_ENABLE_RESOURCE_METRICS: "false"

deployments:
  - <<: *shared
    name: study
    description: From the sources to a registered run, every night.
    entrypoint: stormcrest.flows.pipeline.run_study
    schedules:
      - cron: "0 3 * * *"
        timezone: UTC

  # In place of `study`, to fetch data more often than it is analysed.
  - <<: *shared
    name: ingest
    description: Bring the archives up to date, every six hours.
    entrypoint: stormcrest.flows.pipeline.ingest_study
    schedules:
      - cron: "0 */6 * * *"
        timezone: UTC

  - <<: *shared
    name: analyse
    description: Register a run from the archives as last ingested, every Monday.
    entrypoint: stormcrest.flows.pipeline.analyse_study
    schedules:
      - cron: "0 3 * * 1"
        timezone: UTC
