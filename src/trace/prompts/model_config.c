#include "trace/prompts/model_config.h"

#include "base/os_error.h"
#include "trace/files/list.h"
#include "trace/json/stream.h"
#include "trace/table/names.h"
#include "trace/table/value.h"

#include <errno.h>
#include <limits.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

enum { LONGEST_CONFIG = 4 << 20, LARGEST_DIMENSION = 1 << 18, USUAL_NUMBER_BYTES = 2 };

#define ADVICE "; give --bytes-per-token instead"
#define LATENT "latent attention"
#define SLIDING "sliding-window attention"
#define HYBRID "hybrid or state-space layers"
#define SHARED "layers that share their KV cache"
#define UNEVEN "layers or heads of different sizes"
#define TWO_PARTS "an encoder-decoder model"
#define ENCODER "an encoder-only model, which has no KV cache"

/* What the formula does not cover, by the fields that are set in it and by its model types. */
static const struct {
  const char *kind, *fields, *types;
} uncovered[] = {
    {TWO_PARTS, "is_encoder_decoder|cross_attention_layers|add_cross_attention",
     "t5|mt5|bart|mbart|marian|whisper"},
    {LATENT, "kv_lora_rank", "deepseek_v2|deepseek_v3|minicpm3"},
    {HYBRID,
     "mamba_d_state|mamba_d_conv|ssm_cfg|ssm_state_size|state_size|hybrid_override_pattern|"
     "layers_block_type|attn_layer_period|block_types|full_attn_idxs|full_attention_interval|"
     "attn_type_list|linear_attn_config|linear_conv_kernel_dim",
     "mamba|mamba2|falcon_mamba|jamba|rwkv|rwkv5|rwkv6|rwkv7|recurrent_gemma|xlstm"},
    {SHARED, "num_kv_shared_layers|use_cla", ""},
    {UNEVEN, "block_configs|num_key_value_heads_per_layer|num_query_heads", ""},
    {SLIDING, "attention_chunk_size", ""},
    {ENCODER, "",
     "bert|roberta|xlm-roberta|distilbert|albert|electra|deberta|deberta-v2|mpnet|modernbert|"
     "camembert|nomic_bert|vit|dinov2|wav2vec2|clip_text_model|siglip_text_model"},
};

/* A published file may leave out a field that has its class's default. */
static const struct {
  const char *types;
  uint64_t kv_heads, head_size;
} defaults[] = {{"mistral|mixtral", 8, 0}, {"gemma", 16, 256}, {"qwen3", 32, 128}};

typedef struct config {
  const char *path;
  json_t *whole;
  json_t *text; /* the language model's part, which is the whole unless the model is multimodal */
} config;

typedef struct field {
  const char *name; /* NULL if there is none */
  json_t *value;
} field;

static bool is_among(const json_t *value, const char *words) {
  return json_string_length(value) > 0 && *words &&
         seer_name_is_among(seer_json_scalar(value), words);
}

/* The first of the names, which bars separate, whose value is neither null, false, 0 nor empty. */
static field find(json_t *object, const char *names) {
  for (size_t size = 0; *names; names += size + (names[size] == '|')) {
    size = strcspn(names, "|");
    char name[64];
    (void)snprintf(name, sizeof name, "%.*s", (int)size, names);
    void *at = json_object_iter_at(object, name);
    json_t *value = json_object_iter_value(at);
    if (value && !json_is_null(value) && !json_is_false(value) && !is_among(value, "0") &&
        !(json_is_array(value) && json_array_size(value) == 0))
      return (field){json_object_iter_key(at), value};
  }
  return (field){0};
}

static bool has_type(const config *self, const char *types) {
  return is_among(json_object_get(self->text, "model_type"), types);
}

/* 0 unless the value is a whole number. */
static uint64_t number_of(const json_t *value) {
  uint64_t number = 0;
  return json_is_string(value) &&
                 !seer_read_integer(seer_json_scalar(value), SEER_MARK_POINT, &number)
             ? number
             : 0;
}

static seer_status refuse(const config *self, const char *kind, const char *sign,
                          seer_error *error) {
  return SEER_FAIL(error, SEER_BAD_DATA,
                   "%s: the formula for a token's bytes does not cover %s (see its %s)" ADVICE,
                   self->path, kind, sign);
}

static seer_status check_kind(const config *self, seer_error *error) {
  for (size_t i = 0; i < SEER_COUNT_OF(uncovered); i++) {
    field sign = find(self->text, uncovered[i].fields);
    sign = sign.name ? sign : find(self->whole, uncovered[i].fields);
    if (sign.name || has_type(self, uncovered[i].types))
      return refuse(self, uncovered[i].kind, sign.name ? sign.name : "model_type", error);
  }
  const char *class =
      json_string_value(json_array_get(json_object_get(self->whole, "architectures"), 0));
  if (class && (strstr(class, "ForMaskedLM") || strstr(class, "Bert")))
    return refuse(self, ENCODER, "architectures", error);
  return SEER_OK;
}

/* A list of the layers has the last word. Without one, many files name a window that is switched
 * off, or that is as long as any prompt. */
static seer_status check_layers(const config *self, seer_error *error) {
  const field layers = find(self->text, "layer_types|attention_layers");
  for (size_t i = 0; i < json_array_size(layers.value); i++) {
    const json_t *layer = json_array_get(layers.value, i);
    if (!is_among(layer, "full_attention|attention|global"))
      return refuse(self,
                    is_among(layer, "sliding_attention|chunked_attention|local") ? SLIDING : HYBRID,
                    layers.name, error);
  }
  if (layers.name || json_is_false(json_object_get(self->text, "use_sliding_window")))
    return SEER_OK;
  const field window = find(self->text, "sliding_window|sliding_window_size|attention_window_size");
  const uint64_t context = number_of(find(self->text, "max_position_embeddings|n_positions").value);
  if (window.name && (context == 0 || number_of(window.value) < context))
    return refuse(self, SLIDING, window.name, error);
  if (!window.name && has_type(self, "gemma2|gemma3_text|gemma3n_text|cohere2|gpt_oss"))
    return refuse(self, SLIDING, "model_type", error);
  return SEER_OK;
}

/* Leaves *number as it is if no field has one of the names, and then fails if that is 0. */
static seer_status take_number(const config *self, json_t *object, const char *names,
                               uint64_t *number, seer_error *error) {
  const field found = find(object, names);
  if (!found.name && *number == 0)
    return SEER_FAIL(error, SEER_BAD_DATA, "%s: the model's config has no %.*s" ADVICE, self->path,
                     (int)strcspn(names, "|"), names);
  if (found.name)
    *number = number_of(found.value);
  if (found.name && (*number == 0 || *number > LARGEST_DIMENSION))
    return SEER_FAIL(error, SEER_BAD_DATA, "%s: %s is not a whole number from 1 to %d" ADVICE,
                     self->path, found.name, LARGEST_DIMENSION);
  return SEER_OK;
}

/* Falcon's first models and StarCoder have one KV head, whatever number stands beside the flag. */
static bool is_multi_query(const config *self) {
  const json_t *flag = json_object_get(self->text, "multi_query");
  if (json_is_true(json_object_get(self->text, "new_decoder_architecture")))
    return false;
  return (flag ? json_is_true(flag) : has_type(self, "falcon|gpt_bigcode")) ||
         is_among(json_object_get(json_object_get(self->text, "attn_config"), "attn_type"),
                  "multiquery_attention");
}

static seer_status take_kv_heads(const config *self, uint64_t *heads, seer_error *error) {
  if (is_multi_query(self)) {
    *heads = 1;
    return SEER_OK;
  }
  for (size_t i = 0; i < SEER_COUNT_OF(defaults); i++)
    if (has_type(self, defaults[i].types) && !json_object_get(self->text, "num_key_value_heads"))
      *heads = defaults[i].kv_heads;
  if (json_is_true(json_object_get(self->text, "multi_query_attention")))
    SEER_TRY(take_number(self, self->text, "multi_query_group_num", heads, error));
  SEER_TRY(
      take_number(self, json_object_get(self->text, "attn_config"), "kv_n_heads", heads, error));
  return take_number(self, self->text, "num_key_value_heads|num_kv_heads|n_head_kv|n_kv_heads",
                     heads, error);
}

static seer_status take_head_size(const config *self, uint64_t heads, uint64_t *size,
                                  seer_error *error) {
  static const char names[] = "head_dim|kv_channels|attention_head_dim";
  for (size_t i = 0; i < SEER_COUNT_OF(defaults); i++)
    if (has_type(self, defaults[i].types))
      *size = defaults[i].head_size;
  if (*size == 0 && !find(self->text, names).name) {
    SEER_TRY(take_number(self, self->text, "hidden_size|n_embd|n_embed|d_model|dim", size, error));
    *size = heads > 0 && *size % heads == 0 ? *size / heads : 0;
  }
  SEER_TRY(take_number(self, self->text, names, size, error));
  const field values = find(self->text, "v_head_dim");
  return values.name && number_of(values.value) != *size ? refuse(self, UNEVEN, values.name, error)
                                                         : SEER_OK;
}

/* Quantised weights leave the cache as it is. A file that names no type is served in 16 bits. */
static seer_status take_number_bytes(const config *self, uint64_t *bytes, seer_error *error) {
  field type = find(self->text, "dtype|torch_dtype");
  type = type.name ? type : find(self->whole, "dtype|torch_dtype");
  *bytes = is_among(type.value, "float32|torch.float32|fp32") ? 4 : USUAL_NUMBER_BYTES;
  if (!type.name || *bytes != USUAL_NUMBER_BYTES ||
      is_among(type.value, "float16|bfloat16|torch.float16|torch.bfloat16|fp16|bf16|half"))
    return SEER_OK;
  return SEER_FAIL(error, SEER_BAD_DATA, "%s: %s is not float16, bfloat16 or float32" ADVICE,
                   self->path, type.name);
}

static seer_status apply_formula(const config *self, uint64_t *bytes, seer_error *error) {
  SEER_TRY(check_kind(self, error));
  SEER_TRY(check_layers(self, error));
  uint64_t layers = 0;
  uint64_t heads = 0;
  uint64_t head_size = 0;
  uint64_t number_bytes = 0;
  SEER_TRY(take_number(self, self->text, "num_hidden_layers|n_layer|n_layers|num_layers", &layers,
                       error));
  SEER_TRY(
      take_number(self, self->text, "num_attention_heads|n_head|n_heads|num_heads", &heads, error));
  SEER_TRY(take_head_size(self, heads, &head_size, error));
  SEER_TRY(take_kv_heads(self, &heads, error));
  SEER_TRY(take_number_bytes(self, &number_bytes, error));
  *bytes = 2 * layers * heads * head_size * number_bytes;
  return SEER_OK;
}

static seer_status load(const char *path, json_t **whole, seer_error *error) {
  FILE *file = fopen(path, "rbe");
  if (!file)
    return SEER_FAIL(error, SEER_IO_ERROR, "%s: cannot open: %s", path,
                     seer_os_error_of(errno).text);
  char *text = malloc(LONGEST_CONFIG);
  const size_t size = text ? fread(text, 1, LONGEST_CONFIG, file) : 0;
  (void)fclose(file);
  if (!text)
    return SEER_OUT_OF_MEMORY(error);
  /* Python writes Infinity into these files, which the parser of traces takes. */
  *whole = seer_json_parse((seer_text){text, size});
  free(text);
  if (!json_is_object(*whole))
    return SEER_FAIL(error, SEER_BAD_DATA, "%s: not a JSON object, as a model's config.json is",
                     path);
  return SEER_OK;
}

seer_status seer_model_config_read(const char *path, uint64_t *bytes_per_token, seer_error *error) {
  char inside[PATH_MAX];
  if (seer_is_folder(path)) {
    (void)snprintf(inside, sizeof inside, "%s/config.json", path);
    path = inside;
  }
  config self = {.path = path};
  seer_status status = load(path, &self.whole, error);
  if (status == SEER_OK) {
    json_t *part = find(self.whole, "text_config|llm_config|language_config").value;
    self.text = json_is_object(part) ? part : self.whole;
    status = apply_formula(&self, bytes_per_token, error);
  }
  json_decref(self.whole);
  return status;
}
