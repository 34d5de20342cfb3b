# One CronJob for each controller. Between runs only the backups on the switches meet a failure: see deployment.yaml.
#   kubectl create secret generic nbte-controller --from-file=password=./password
#   kubectl apply -f deploy/kubernetes/cronjob.yaml
apiVersion: v1
kind: ConfigMap
metadata:
  name: nbte-settings
data:
  nbte.yaml: |
    version: 1
    controller: http://onos:8181
    user: onos
    password-file: /run/secrets/nbte/password
    deadline: 5min
---
apiVersion: batch/v1
kind: CronJob
metadata:
  name: nbte
spec:
  schedule: "*/10 * * * *"
  # Pods share no lock file, so this is what keeps two runs apart.
  concurrencyPolicy: Forbid
  startingDeadlineSeconds: 120
  jobTemplate:
    spec:
      # nbte retries by itself, and the next run converges from wherever this one stopped.
      backoffLimit: 0
      activeDeadlineSeconds: 540
      template:
        spec:
          restartPolicy: Never
          automountServiceAccountToken: false
          securityContext:
            runAsNonRoot: true
            fsGroup: 1654
            seccompProfile: { type: RuntimeDefault }
          containers:
            - name: nbte
              # Build it from deploy/Dockerfile, and push it to a registry of your own.
              image: nbte:1.0.0 # built from deploy/Dockerfile, and pushed to where your cluster pulls from
              args: [apply, --config, /etc/nbte/nbte.yaml, --yes, --summary]
              securityContext:
                allowPrivilegeEscalation: false
                readOnlyRootFilesystem: true
                capabilities: { drop: [ALL] }
              resources:
                requests: { cpu: 500m, memory: 256Mi }
                limits: { memory: 3Gi }
              volumeMounts:
                - { name: settings, mountPath: /etc/nbte, readOnly: true }
                - { name: password, mountPath: /run/secrets/nbte, readOnly: true }
                - { name: tmp, mountPath: /tmp }
          volumes:
            - name: settings
              configMap: { name: nbte-settings }
            - name: password
              secret: { secretName: nbte-controller, defaultMode: 0440 }
            - name: tmp
              emptyDir: {}
