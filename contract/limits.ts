export const KiB = 1024;
export const MiB = 1024 * KiB;
export const GiB = 1024 * MiB;

/** Every limit that a caller can meet. Passing one is refused with `limit_exceeded` and the limit's name. */
export const LIMITS = {
  upload_items: 1_000_000,
  path_bytes: 1024,
  name_bytes: 255,
  path_depth: 64,
  file_bytes: 4096 * GiB,
  relayed_file_bytes: 900 * GiB,
  put_bytes: 100_000_000,
  page_size: 10_000,
  request_bytes: 16 * MiB,
  sign_in_bytes: 16 * KiB,
  request_values: 800_000,
  json_depth: 32,
  schema_nodes: 10_000,
  schema_bytes: MiB,
  pattern_length: 16 * KiB,
  metadata_bytes: MiB,
  upload_metadata_bytes: 256 * KiB,
  checked_file_bytes: MiB,
  checked_fields_bytes: 768 * KiB,
  wildcard_bytes: 50,
  failed_sign_ins: 20,
  filter_terms: 64,
  filter_depth: 16,
  filter_bytes: 512 * KiB,
  sort_fields: 8,
  record_bytes: MiB,
  record_id_bytes: 512,
  batch_records: 10_000,
  record_indexes: 32,
} as const;

export const DEFAULT_PAGE_SIZE = 1000;
