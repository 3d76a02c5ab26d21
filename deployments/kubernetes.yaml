# A Dask cluster and a nightly run on Kubernetes. UNTRIED: it has not been applied to a real cluster.
#
# It needs the Dask Kubernetes operator, and the image of deployments/Dockerfile. Put your
# registry before the image's name, and keep a tag: every pod must have the same version.
#
#     kubectl create secret generic stormcrest-s3 --from-env-file=s3.env
#     kubectl create configmap stormcrest-study --from-file=study.toml
#     kubectl apply -f deployments/kubernetes.yaml
#
# The pods share no disk, so the study's sources and its catalog are s3:// URLs.
apiVersion: kubernetes.dask.org/v1
kind: DaskCluster
metadata:
  name: stormcrest
spec:
  worker:
    replicas: 8
    spec:
      containers:
        - name: worker
          image: stormcrest:0.2.0
          args: [dask, worker, --name, $(DASK_WORKER_NAME), --nthreads, "1"]
          envFrom: [{ secretRef: { name: stormcrest-s3 } }]
          resources:
            requests: { cpu: "1", memory: 2Gi }
  scheduler:
    spec:
      containers:
        - name: scheduler
          image: stormcrest:0.2.0
          args: [dask, scheduler]
          ports:
            - { name: tcp-comm, containerPort: 8786 }
            - { name: http-dashboard, containerPort: 8787 }
    service:
      type: ClusterIP
      selector:
        dask.org/cluster-name: stormcrest
        dask.org/component: scheduler
      ports:
        - { name: tcp-comm, port: 8786, targetPort: tcp-comm }
        - { name: http-dashboard, port: 8787, targetPort: http-dashboard }
---
apiVersion: batch/v1
kind: CronJob
metadata:
  name: stormcrest
spec:
  schedule: "0 3 * * *"
  concurrencyPolicy: Forbid
  jobTemplate:
    spec:
      template:
        spec:
          restartPolicy: OnFailure
          containers:
            - name: run
              image: stormcrest:0.2.0
              args: [stormcrest, run, /study/study.toml, --scheduler, "tcp://stormcrest-scheduler:8786"]
              envFrom: [{ secretRef: { name: stormcrest-s3 } }]
              volumeMounts: [{ name: study, mountPath: /study }]
          volumes:
            - name: study
              configMap: { name: stormcrest-study }
