openapiOptions:
  file:
    - file: ambula/v1/access.proto
      option:
        info: {title: ambula, version: v1}
        securityDefinitions:
          security:
            token: {type: TYPE_API_KEY, in: IN_HEADER, name: Authorization, description: "Bearer TOKEN"}
        security:
          - securityRequirement: {token: {}}
