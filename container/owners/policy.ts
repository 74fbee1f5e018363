/** Where a context that hosts plugins parts from Spring's rules. It does so whether or not any plugin is installed. */
export interface Policy {
  /** Changes and questions are written in ledgers, so that one owner can leave and the others go on. */
  readonly keepsLedgers: boolean;
  /** Among several candidates the asker's own come first, and a string or number is never taken from another owner. */
  readonly ownBeansComeFirst: boolean;
  /** A required list may have no members, since plugins come and go. */
  readonly listsMayBeEmpty: boolean;
  /** What a bean looks up while it is made counts as a dependency. */
  readonly lookupsAreDependencies: boolean;
  /** A `FactoryBean` that declares its product is believed, and is not made early just to be asked. */
  readonly believesFactories: boolean;
  /** A required point whose bean is null gets that, with a warning, and does not cost its plugin the start. */
  readonly injectsNull: boolean;
}

export const ALONE: Policy = {
  keepsLedgers: false,
  ownBeansComeFirst: false,
  listsMayBeEmpty: false,
  lookupsAreDependencies: false,
  believesFactories: false,
  injectsNull: false,
};

export const HOSTED: Policy = {
  keepsLedgers: true,
  ownBeansComeFirst: true,
  listsMayBeEmpty: true,
  lookupsAreDependencies: true,
  believesFactories: true,
  injectsNull: true,
};
