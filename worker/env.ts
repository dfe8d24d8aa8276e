export interface Env {
  DB: D1Database;
  BUCKET: R2Bucket;
  UPLOAD_SESSION: DurableObjectNamespace;
  COLLECTION_WRITER: DurableObjectNamespace;
  SLUICE_ADMIN_KEY?: string;
  /** How many days the trash keeps things. */
  SLUICE_TRASH_DAYS?: string | number;
  /** The bucket's S3 address. With the two keys below it turns presigned URLs on. A bare path means this host. */
  R2_S3_URL?: string;
  R2_ACCESS_KEY_ID?: string;
  R2_SECRET_ACCESS_KEY?: string;
}
