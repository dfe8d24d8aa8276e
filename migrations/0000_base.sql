CREATE TABLE `api_keys` (
	`id` text PRIMARY KEY NOT NULL,
	`hash` text NOT NULL,
	`label` text NOT NULL,
	`role` text NOT NULL,
	`projects` text,
	`records` text,
	`expires_at` integer,
	`created_at` integer NOT NULL,
	`created_by` text NOT NULL,
	`revoked_at` integer
);
--> statement-breakpoint
CREATE UNIQUE INDEX `api_keys_hash_unique` ON `api_keys` (`hash`);--> statement-breakpoint
CREATE TABLE `blobs` (
	`collection_id` integer NOT NULL,
	`sha256` text NOT NULL,
	`object_id` text NOT NULL,
	`offset` integer NOT NULL,
	`size` integer NOT NULL,
	`etag` text,
	`damaged` integer DEFAULT 0 NOT NULL,
	PRIMARY KEY(`collection_id`, `sha256`, `object_id`, `offset`)
) WITHOUT ROWID;
--> statement-breakpoint
CREATE INDEX `blobs_object` ON `blobs` (`object_id`,`offset`);--> statement-breakpoint
CREATE TABLE `chores` (
	`name` text PRIMARY KEY NOT NULL,
	`cursor` text,
	`begun_at` integer NOT NULL
);
--> statement-breakpoint
CREATE TABLE `collections` (
	`id` integer PRIMARY KEY AUTOINCREMENT NOT NULL,
	`uuid` text NOT NULL,
	`name` text NOT NULL,
	`name_key` text NOT NULL,
	`created_at` integer NOT NULL,
	`created_by` text NOT NULL,
	`deleted_at` integer,
	`deleted_by` text,
	`purge` text,
	`last_request` text,
	`project_id` integer NOT NULL,
	`head` integer DEFAULT 0 NOT NULL,
	`version` integer DEFAULT 0 NOT NULL,
	`schema_rev` integer,
	`file_count` integer DEFAULT 0 NOT NULL,
	`size_bytes` integer DEFAULT 0 NOT NULL,
	`commit_token` text,
	`purge_rev` integer DEFAULT 0 NOT NULL,
	`purge_path` text DEFAULT '0' NOT NULL,
	`unpurged_since` integer,
	`metadata` text NOT NULL
);
--> statement-breakpoint
CREATE UNIQUE INDEX `collections_uuid` ON `collections` (`uuid`);--> statement-breakpoint
CREATE UNIQUE INDEX `collections_name` ON `collections` (`project_id`,`name_key`) WHERE deleted_at IS NULL;--> statement-breakpoint
CREATE INDEX `collections_deleted` ON `collections` (`purge`,`deleted_at`) WHERE deleted_at IS NOT NULL;--> statement-breakpoint
CREATE INDEX `collections_unpurged` ON `collections` (`unpurged_since`) WHERE unpurged_since IS NOT NULL;--> statement-breakpoint
CREATE TABLE `items` (
	`collection_id` integer NOT NULL,
	`path` text NOT NULL,
	`rev_from` integer NOT NULL,
	`rev_to` integer,
	`ended` text,
	`spelling` text,
	`uuid` text NOT NULL,
	`size` integer NOT NULL,
	`sha256` text,
	`etag` text,
	`child_count` integer,
	`file_count` integer,
	`counts` text,
	`updated_at` integer NOT NULL,
	`metadata` text,
	`fields` text,
	PRIMARY KEY(`collection_id`, `path`, `rev_from`)
) WITHOUT ROWID;
--> statement-breakpoint
CREATE INDEX `items_begun` ON `items` (`collection_id`,`rev_from`);--> statement-breakpoint
CREATE INDEX `items_ended` ON `items` (`collection_id`,`rev_to`,`path`) WHERE rev_to IS NOT NULL;--> statement-breakpoint
CREATE INDEX `items_content` ON `items` (`collection_id`,`sha256`) WHERE sha256 IS NOT NULL;--> statement-breakpoint
CREATE INDEX `items_described` ON `items` (`collection_id`,`path`) WHERE metadata IS NOT NULL OR fields IS NOT NULL;--> statement-breakpoint
CREATE TABLE `objects` (
	`id` text PRIMARY KEY NOT NULL,
	`collection_id` integer NOT NULL,
	`kind` text NOT NULL,
	`state` text NOT NULL,
	`size` integer NOT NULL,
	`sha256` text NOT NULL,
	`etag` text,
	`multipart_id` text,
	`upload_id` text,
	`created_at` integer NOT NULL,
	`created_by` text NOT NULL,
	`check_at` integer
);
--> statement-breakpoint
CREATE INDEX `objects_collection` ON `objects` (`collection_id`,`sha256`);--> statement-breakpoint
CREATE INDEX `objects_due` ON `objects` (`check_at`,`collection_id`) WHERE check_at IS NOT NULL;--> statement-breakpoint
CREATE INDEX `objects_due_in` ON `objects` (`collection_id`,`check_at`) WHERE check_at IS NOT NULL;--> statement-breakpoint
CREATE TABLE `parts` (
	`object_id` text NOT NULL,
	`number` integer NOT NULL,
	`etag` text NOT NULL,
	PRIMARY KEY(`object_id`, `number`)
);
--> statement-breakpoint
CREATE TABLE `projects` (
	`id` integer PRIMARY KEY AUTOINCREMENT NOT NULL,
	`uuid` text NOT NULL,
	`name` text NOT NULL,
	`name_key` text NOT NULL,
	`created_at` integer NOT NULL,
	`created_by` text NOT NULL,
	`deleted_at` integer,
	`deleted_by` text,
	`purge` text,
	`last_request` text,
	`metadata` text NOT NULL
);
--> statement-breakpoint
CREATE UNIQUE INDEX `projects_uuid` ON `projects` (`uuid`);--> statement-breakpoint
CREATE UNIQUE INDEX `projects_name` ON `projects` (`name_key`) WHERE deleted_at IS NULL;--> statement-breakpoint
CREATE INDEX `projects_deleted` ON `projects` (`purge`,`deleted_at`) WHERE deleted_at IS NOT NULL;--> statement-breakpoint
CREATE TABLE `restores` (
	`collection_id` integer NOT NULL,
	`trash_rev` integer NOT NULL,
	`path` text NOT NULL,
	`until` text NOT NULL,
	PRIMARY KEY(`collection_id`, `trash_rev`, `path`)
);
--> statement-breakpoint
CREATE TABLE `revisions` (
	`collection_id` integer NOT NULL,
	`revision` integer NOT NULL,
	`token` text NOT NULL,
	`kind` text NOT NULL,
	`version` integer NOT NULL,
	`author` text NOT NULL,
	`message` text,
	`created_at` integer NOT NULL,
	PRIMARY KEY(`collection_id`, `revision`)
);
--> statement-breakpoint
CREATE TABLE `schemas` (
	`collection_id` integer NOT NULL,
	`revision` integer NOT NULL,
	`name` text,
	`nodes` text NOT NULL,
	PRIMARY KEY(`collection_id`, `revision`)
);
--> statement-breakpoint
CREATE TABLE `versions` (
	`collection_id` integer NOT NULL,
	`version` integer NOT NULL,
	`revision` integer NOT NULL,
	`schema_rev` integer,
	`file_count` integer NOT NULL,
	`size_bytes` integer NOT NULL,
	`author` text NOT NULL,
	`message` text,
	`created_at` integer NOT NULL,
	`updated_at` integer NOT NULL,
	PRIMARY KEY(`collection_id`, `version`)
);
--> statement-breakpoint
CREATE INDEX `versions_revision` ON `versions` (`collection_id`,`revision`);