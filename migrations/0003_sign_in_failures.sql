CREATE TABLE `sign_in_failures` (
	`origin` text PRIMARY KEY NOT NULL,
	`minute` integer NOT NULL,
	`count` integer NOT NULL
);
