/** The parameter that holds a module's `ModuleLink`. With it, most replacements are as long as what they replace, and no column moves. */
export const LINK = '_l$';
