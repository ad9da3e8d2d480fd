#include "sim/servers/model.h"

#include "sim/servers/sizing.h"

#include <stdlib.h>

extern const seer_server_model seer_model_memcached, seer_model_redis, seer_model_server;

const seer_registry *seer_server_models(void) {
  static const seer_about *const entries[] = {&seer_model_memcached.about, &seer_model_redis.about,
                                              &seer_model_server.about};
  static const seer_registry registry = {"model of a server", entries, SEER_COUNT_OF(entries)};
  return &registry;
}

static seer_status check(const seer_server_model *model, const void *config, seer_error *error) {
  seer_sizing sizing;
  const seer_status status = seer_sizing_init(&sizing, config, error);
  seer_sizing_free(&sizing);
  return status == SEER_OK && model->check ? model->check(config, error) : status;
}

seer_status seer_server_model_configure(const seer_server_model *model, const seer_spec *spec,
                                        void **config, seer_error *error) {
  SEER_TRY(seer_about_configure(&model->about, spec, config, error));
  seer_error cause;
  const seer_status status = check(model, *config, &cause);
  if (status == SEER_OK)
    return SEER_OK;
  free(*config);
  *config = NULL;
  (void)SEER_FAIL_AT(error, spec, "%s", cause.message);
  return status;
}
