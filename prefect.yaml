# A sample deployment of the annual flow on a process pool: see docs/schedule.md.
# Put your project's folder in place of /srv/fleet.
name: krplan

# krplan is installed beside the worker, so there is no code to fetch.
pull:
  - prefect.deployments.steps.set_working_directory:
      directory: /srv/fleet

deployments:
  - name: fleet
    entrypoint: flows.annual.annual_plan
    parameters:
      project: /srv/fleet
    schedules:
      - cron: 0 6 1 2 *
        timezone: UTC
    # The warehouse has one writer.
    concurrency_limit: 1
    work_pool:
      name: krplan
      job_variables:
        # Prefect is imported before krplan can turn its analytics off.
        env:
          DO_NOT_TRACK: "1"
          PREFECT_SERVER_ANALYTICS_ENABLED: "false"
          PREFECT_CLOUD_ENABLE_ORCHESTRATION_TELEMETRY: "false"
          PREFECT_TELEMETRY_ENABLE_RESOURCE_METRICS: "false"
