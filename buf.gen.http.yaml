# Run after buf.gen.yaml: buf generate --template buf.gen.http.yaml
version: v2
plugins:
  - local: protoc-gen-grpc-gateway
    out: services/clinic/internal/web/routes
    opt:
      - module=github.com/ambula-rehab/ambula/proto/ambula/v1
      - standalone=true
      - grpc_api_configuration=proto/http.yaml
  - local: protoc-gen-openapiv2
    out: services/clinic/internal/web
    strategy: all
    opt:
      - grpc_api_configuration=proto/http.yaml
      - openapi_configuration=proto/openapi.yaml
      - allow_merge=true
      - merge_file_name=ambula
      - json_names_for_fields=false
